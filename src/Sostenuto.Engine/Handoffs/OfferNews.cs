using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Handoffs;

/// <summary>
/// Tells task queues what commits have put into their backlogs. Word to another node is repeated until its confirmed owner has
/// it. If this node dies first, its shards get new epochs, and on seeing one every node reads its queues again.
/// A queue of its own is told at once. It may have moved unnoticed, so whoever has it next is told to read it again.
/// </summary>
internal sealed class OfferNews
{
    private const int MostTasksPerMessage = 1_000;
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(200);

    private readonly Lock _lock = new();
    private readonly TaskQueues _queues;
    private readonly Router _router;
    private readonly ShardLeases _shards;
    private readonly CancellationToken _stop;

    // By the shard of the queues. An entry is there for as long as a message to that shard is on its way.
    private readonly Dictionary<int, TasksOffered?> _next = [];

    // By shard: the latest lease under which a queue here was told of a task.
    private readonly ShardLease?[] _trusted = new ShardLease?[ShardLeases.ShardCount];

    public OfferNews(TaskQueues queues, Router router, ShardLeases shards, CancellationToken stop)
    {
        (_queues, _router, _shards, _stop) = (queues, router, shards, stop);
        router.Serve<TasksOffered>(Manner.Confirmed | Manner.Repeatable, news =>
        {
            foreach (var task in news.Tasks) Add(task.ToBacklogTask());
            if (news.Overflowed) queues.ReadAllAgain();
            return Task.CompletedTask;
        });
    }

    /// <summary>Another node is not told of a withdrawal: the offer that it keeps is stale, which is harmless.</summary>
    public void Committed(WorkflowKey workflow, RunWrite write)
    {
        foreach (var offer in write.Withdrawn)
        {
            _queues.Find(QueueKey.Of(workflow, offer))?.Remove(new(workflow, write.RunId, offer));
        }

        foreach (var offer in write.Offered)
        {
            var task = new BacklogTask(workflow, write.RunId, offer);
            if (_router.IsAlone || TryTrust(ShardLeases.ShardOf(offer.Queue))) Add(task);
            else Post(ShardLeases.ShardOf(offer.Queue), task);
        }
    }

    /// <summary>In a cluster the shard is taken again, which has the queues of other nodes look as well.</summary>
    public void Doubt(WorkflowKey workflow, RunWrite write)
    {
        foreach (var offer in write.Offered) _queues.Find(QueueKey.Of(workflow, offer))?.ExpectInStore(offer.Rank);
    }

    private void Add(BacklogTask task) => _queues.Find(QueueKey.Of(task.Workflow, task.Offer))?.Add(task);

    private bool TryTrust(int shard)
    {
        if (_shards.Find(shard) is not { } lease) return false;
        if (Interlocked.Exchange(ref _trusted[shard], lease) != lease)
        {
            lease.Lost.UnsafeRegister(_ => Post(shard, task: null), null);
        }

        return true;
    }

    /// <summary>Without a task, the word is that any queue may have some.</summary>
    private void Post(int shard, BacklogTask? task)
    {
        lock (_lock)
        {
            var isSending = _next.TryGetValue(shard, out var news);
            _next[shard] = news ??= new();
            if (task is not null && news.Tasks.Count < MostTasksPerMessage) news.Tasks.Add(task.ToMessage());
            else news.Overflowed = true;
            if (!isSending) _ = Task.Run(() => SendAsync(shard));
        }
    }

    private async Task SendAsync(int shard)
    {
        while (TakeNext(shard) is { } news)
        {
            while (!_stop.IsCancellationRequested)
            {
                Task sending = _router.CallShardAsync<TasksOffered, Done>(shard, news, Caller.Impatient);
                await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (sending.IsCompletedSuccessfully) break;
                await Task.Delay(RetryPause);
            }
        }
    }

    private TasksOffered? TakeNext(int shard)
    {
        lock (_lock)
        {
            var news = _next[shard];
            if (news is null) _next.Remove(shard);
            else _next[shard] = null;
            return news;
        }
    }
}
