using System.Collections.Concurrent;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Dispatch;

/// <summary>The queues that are in use. Any other is only rows in the store, which its first poll reads.</summary>
internal sealed class TaskQueues
{
    private const int FewestBeforeSweep = 256;
    private const int MostWithoutPolls = 10_000;

    private readonly ConcurrentDictionary<QueueKey, TaskQueue> _queues = new();
    private readonly Lock _sweepLock = new();
    private readonly IStore _store;
    private readonly NamespaceRegistry _namespaces;
    private readonly LiveSettings _settings;
    private readonly TimeProvider _clock;
    private int _sweepAt = FewestBeforeSweep;

    public TaskQueues(IStore store, NamespaceRegistry namespaces, LiveSettings settings, TimeProvider clock)
    {
        (_store, _namespaces, _settings, _clock) = (store, namespaces, settings, clock);
        namespaces.Changed += id =>
        {
            FollowPolicies(id);
            if (namespaces.IsLive(id)) return;
            foreach (var queue in InNamespace(id)) queue.Abandon();
        };
        settings.Changed += () => FollowPolicies(namespaceId: null);
    }

    public QueuePolicy PolicyOf(QueueKey key) => QueuePolicy.Of(key, _namespaces.Find(key.NamespaceId), _settings);

    public bool AllowsEager(QueueKey key, TaskRank rank) => (Find(key) ?? Create(key)).AllowsEager(rank);

    public TaskQueue? Find(QueueKey key) => _queues.GetValueOrDefault(key);

    public IEnumerable<TaskQueue> All => _queues.Select(entry => entry.Value);

    public IEnumerable<TaskQueue> InNamespace(Guid namespaceId) =>
        _queues.Where(q => q.Key.NamespaceId == namespaceId).Select(q => q.Value);

    /// <summary>Takes a place in a queue. <paramref name="enter"/> returns null if the queue was retired just before.</summary>
    public (TaskQueue Queue, TPlace Place) Enter<TPlace>(QueueKey key, Func<TaskQueue, TPlace?> enter) where TPlace : class
    {
        while (true)
        {
            var queue = Find(key) ?? Create(key);
            if (enter(queue) is { } place) return (queue, place);
            _queues.TryRemove(KeyValuePair.Create(key, queue));
        }
    }

    /// <summary>For when tasks may have been stored of which no word will come.</summary>
    public void ReadAllAgain()
    {
        foreach (var (_, queue) in _queues) queue.ReadAgain();
    }

    // Under the lock that creation takes, so that no queue is made from the old policy and then missed here.
    private void FollowPolicies(Guid? namespaceId)
    {
        lock (_sweepLock)
        {
            foreach (var (key, queue) in _queues.Where(entry => namespaceId is null || entry.Key.NamespaceId == namespaceId))
            {
                queue.Follow(PolicyOf(key));
            }
        }
    }

    // Every worker brings a new sticky queue. Sweeping as queues are created needs no timer, and costs a constant for each.
    private TaskQueue Create(QueueKey key)
    {
        lock (_sweepLock)
        {
            if (_queues.Count >= _sweepAt)
            {
                var crowded = _queues.Count >= MostWithoutPolls;
                foreach (var entry in _queues.Where(entry => entry.Value.TryRetire(evenIfAttended: crowded)))
                {
                    _queues.TryRemove(entry);
                }
                _sweepAt = Math.Max(FewestBeforeSweep, 2 * _queues.Count);
            }

            return _queues.GetOrAdd(key, _ => new(key, PolicyOf(key), _store, _clock));
        }
    }
}
