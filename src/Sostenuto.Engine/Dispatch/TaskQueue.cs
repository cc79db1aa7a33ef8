using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Dispatch;

/// <summary>Where the polls of one queue meet its backlog, and the tasks that are never stored, such as queries.</summary>
internal sealed class TaskQueue(QueueKey key, IStore store, TimeProvider clock)
{
    private const int BacklogCapacity = 256;
    private const int MostPollers = 10_000;
    private static readonly TimeSpan AttendanceSpan = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private readonly LinkedList<Poller> _pollers = [];
    private readonly LinkedList<Assignment> _unstored = [];
    private readonly Backlog _backlog = new(BacklogCapacity);
    private DateTimeOffset _polledAt = DateTimeOffset.MinValue;
    private bool _abandoned;
    private bool _retired;

    public QueueTraffic Traffic { get; } = new(clock);

    /// <summary>Whether a worker polls this queue, or did so a moment ago.</summary>
    public bool IsAttended
    {
        get
        {
            lock (_lock) return !_abandoned && (_pollers.Count > 0 || clock.GetUtcNow() - _polledAt < AttendanceSpan);
        }
    }

    public int BacklogHint
    {
        get
        {
            lock (_lock) return _backlog.Ready.Count;
        }
    }

    /// <summary>Returns null if the queue has been retired.</summary>
    public LinkedListNode<Poller>? Join(Poller poller)
    {
        lock (_lock)
        {
            if (_retired) return null;
            if (_pollers.Count >= MostPollers)
            {
                throw RefusalException.Exhausted(
                    ResourceExhaustedCause.ConcurrentLimit, $"The task queue has {MostPollers} open polls, which is the limit.");
            }

            _abandoned = false;
            var place = _pollers.AddLast(poller);
            Match();
            return place;
        }
    }

    /// <summary>Ends a poll with no task, unless it has been given one already.</summary>
    public void Dismiss(LinkedListNode<Poller> place)
    {
        lock (_lock)
        {
            if (place.List is not null) Remove(place).SetResult(new Nothing());
        }
    }

    public void DismissWorker(string workerKey)
    {
        lock (_lock)
        {
            for (var place = _pollers.First; place is not null;)
            {
                var next = place.Next;
                if (place.Value.Poll.WorkerKey == workerKey) Dismiss(place);
                place = next;
            }
        }
    }

    /// <summary>Marks a sticky queue whose worker has left, and returns the tasks that wait in it.</summary>
    public BacklogTask[] Abandon()
    {
        lock (_lock)
        {
            _abandoned = true;
            while (_pollers.First is { } place) Dismiss(place);
            return [.. _backlog.Ready];
        }
    }

    /// <summary>
    /// Takes the longest-waiting poller for a task that is about to be committed, unless older tasks come first.
    /// </summary>
    public Poller? Claim()
    {
        lock (_lock) return _backlog.IsEmpty && _pollers.First is { } place ? Remove(place) : null;
    }

    /// <summary>Queues a task that lives only in memory. Returns null if the queue has been retired.</summary>
    public LinkedListNode<Assignment>? Post(Assignment task)
    {
        lock (_lock)
        {
            if (_retired) return null;
            var place = _unstored.AddLast(task);
            Match();
            return place;
        }
    }

    public void Recall(LinkedListNode<Assignment> place)
    {
        lock (_lock)
        {
            if (place.List is not null) _unstored.Remove(place);
        }
    }

    public void Add(BacklogTask task) => Update(backlog => backlog.Add(task));

    public void Remove(BacklogTask task) => Update(backlog => backlog.Remove(task));

    public void Settle(BacklogTask task) => Update(backlog => backlog.Settle(task));

    public void Return(BacklogTask task) => Update(backlog => backlog.Return(task));

    public void ExpectMoreInStore() => Update(backlog => backlog.ExpectMoreInStore());

    /// <summary>Succeeds if the queue holds nothing that the store does not.</summary>
    public bool TryRetire(bool evenIfAttended)
    {
        lock (_lock) return _retired = _pollers.Count == 0 && _unstored.Count == 0 && (evenIfAttended || !IsAttended);
    }

    private void Update(Action<Backlog> change)
    {
        lock (_lock)
        {
            change(_backlog);
            Match();
        }
    }

    private Poller Remove(LinkedListNode<Poller> place)
    {
        _pollers.Remove(place);
        _polledAt = clock.GetUtcNow();
        return place.Value;
    }

    private void Match()
    {
        while (_pollers.First is { } place)
        {
            if (_unstored.First is { } unstored)
            {
                _unstored.Remove(unstored);
                Remove(place).SetResult(unstored.Value);
            }
            else if (_backlog.Take() is { } task)
            {
                Remove(place).SetResult(new FromBacklog(this, task));
            }
            else
            {
                if (_backlog.BeginRead() is > 0 and var limit) _ = Task.Run(() => ReadAsync(limit));
                return;
            }
        }
    }

    private async Task ReadAsync(int limit)
    {
        try
        {
            var page = await store.ReadBacklogAsync(key, limit);
            Update(backlog => backlog.EndRead(page, limit));
        }
        catch (Exception failure)
        {
            // The pollers' own backoff paces the next read.
            lock (_lock)
            {
                _backlog.AbandonRead();
                while (_pollers.First is { } place) Remove(place).SetException(failure);
            }
        }
    }
}
