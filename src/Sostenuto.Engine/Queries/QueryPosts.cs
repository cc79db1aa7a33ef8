using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Handoffs;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Routing;

namespace Sostenuto.Engine.Queries;

/// <summary>Keeps a query in a task queue, on whichever node that is, for as long as its answer is wanted.</summary>
internal sealed class QueryPosts
{
    private readonly TaskQueues _queues;
    private readonly HistoryReader _history;
    private readonly Router _router;

    public QueryPosts(TaskQueues queues, HistoryReader history, Router router)
    {
        (_queues, _history, _router) = (queues, history, router);
        router.Serve<PostQuery, Done>(Manner.Waits | Manner.Repeatable, async (post, caller) =>
        {
            await StandAsync(post.Queue.ToKey(), new PackedTask(post.Task), caller.Patience);
            return new();
        });
    }

    public async Task StandAsync(QueuedQuery query, CancellationToken wanted)
    {
        if (_router.IsAlone)
        {
            await StandAsync(query.Queue, query.Task, wanted);
            return;
        }

        // It is posted anew whenever the queue moves. A worker that gets it twice only answers twice.
        var post = new PostQuery { Queue = query.Queue.ToMessage(), Task = await query.Task.PackAsync(_history) };
        while (!wanted.IsCancellationRequested)
        {
            await _router.CallAsync<PostQuery, Done>(query.Queue.Name, post, new(wanted, default));
        }
    }

    private async Task StandAsync(QueueKey key, Assignment task, CancellationToken wanted)
    {
        var (queue, place) = _queues.Enter(key, queue => queue.Post(task));
        await Task.Delay(Timeout.Infinite, wanted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        queue.Recall(place);
    }
}
