using System.Diagnostics.CodeAnalysis;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Backlogs;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Dispatch;

/// <summary>Where the polls of one queue meet its backlog, and the tasks that are never stored, such as queries.</summary>
[SuppressMessage(
    "Design", "CA1001", Justification = "The throttle's timer rings once, and is disposed of when the queue retires.")]
internal sealed class TaskQueue
{
    private const int MostPollers = 10_000;
    private static readonly TimeSpan AttendanceSpan = TimeSpan.FromSeconds(10);

    private readonly Lock _lock = new();
    private readonly LinkedList<Poller> _pollers = [];
    private readonly LinkedList<Assignment> _unstored = [];
    private readonly IStore _store;
    private readonly TimeProvider _clock;
    private readonly Throttle _throttle;
    private readonly Backlog _backlog;
    private DateTimeOffset _polledAt = DateTimeOffset.MinValue;
    private long? _heldAt;
    private bool _abandoned;
    private bool _retired;

    public TaskQueue(QueueKey key, QueuePolicy policy, IStore store, TimeProvider clock)
    {
        (Key, _store, _clock, Traffic) = (key, store, clock, new(clock));
        var reported = new ReportedRates(clock, () => _pollers.Min(poller => (double?)poller.Poll.Rate));
        _throttle = new(policy, reported, clock, () => Task.Run(TryAgain));
        _backlog = new(new(), rank => _throttle.Policy.WeightOf(rank));
    }

    public QueueKey Key { get; }

    public QueueTraffic Traffic { get; }

    public int OpenPolls
    {
        get
        {
            lock (_lock) return _pollers.Count;
        }
    }

    public double WorkersRate
    {
        get
        {
            lock (_lock) return _throttle.Reported.Current;
        }
    }

    /// <summary>Whether a worker polls this queue, or did so a moment ago.</summary>
    public bool IsAttended
    {
        get
        {
            lock (_lock) return !_abandoned && (_pollers.Count > 0 || _clock.GetUtcNow() - _polledAt < AttendanceSpan);
        }
    }

    public int BacklogHint
    {
        get
        {
            lock (_lock) return _backlog.ReadyCount;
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
            _throttle.Reported.Report(poller.Poll.Rate);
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
    /// Takes the longest-waiting poller for a task that is about to be committed, unless other tasks or a limit come first.
    /// </summary>
    public Poller? Claim(TaskRank rank)
    {
        lock (_lock) return _backlog.IsEmpty && _pollers.First is { } place && _throttle.TrySpend(rank) ? Remove(place) : null;
    }

    /// <summary>Under a limit, a task that skips the queue must not take the tokens for which the backlog waits.</summary>
    public bool AllowsEager(TaskRank rank)
    {
        lock (_lock) return !_throttle.HasLimit || (_backlog.IsEmpty && _throttle.TrySpend(rank));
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

    public void Add(BacklogTask task) => Update(() => _backlog.Add(task));

    public void Remove(BacklogTask task) => Update(() => _backlog.Remove(task));

    /// <summary>An offer that no longer stood, such as one of a closed workflow, spends no rate.</summary>
    public void Settle(BacklogTask task, bool wasStarted) => Update(() =>
    {
        _backlog.Settle(task);
        if (!wasStarted) _throttle.Refund(task.Offer.Rank);
    });

    public void Refund(BacklogTask task) => Update(() => _throttle.Refund(task.Offer.Rank));

    public void Return(BacklogTask task) => Update(() => _backlog.Return(task));

    public void ExpectInStore(TaskRank rank) => Update(() => _backlog.ExpectInStore(rank));

    public void ReadAgain() => Update(_backlog.ExpectAnythingInStore);

    public void Follow(QueuePolicy policy) => Update(() =>
    {
        _throttle.Policy = policy;
        _backlog.Reweigh();
        _backlog.SearchAgain();
    });

    /// <summary>Succeeds if the queue holds nothing that the store does not.</summary>
    public bool TryRetire(bool evenIfAttended)
    {
        lock (_lock)
        {
            _retired = _pollers.Count == 0 && _unstored.Count == 0
                && (evenIfAttended || (!IsAttended && _throttle.IsForgettable));
            if (_retired) _throttle.Dispose();
            return _retired;
        }
    }

    private void Update(Action change)
    {
        lock (_lock)
        {
            change();
            Match();
        }
    }

    private void TryAgain() => Update(() =>
    {
        _throttle.Rang();
        _backlog.SearchAgain();
    });

    private Poller Remove(LinkedListNode<Poller> place)
    {
        _pollers.Remove(place);
        _polledAt = _clock.GetUtcNow();
        _throttle.Reported.Report(place.Value.Poll.Rate);
        place.Value.WaitEnd = new(_clock.GetTimestamp(), _heldAt);
        return place.Value;
    }

    private void Match()
    {
        while (_pollers.First is { } place && !_throttle.Policy.IsOnStandby)
        {
            if (_unstored.First is { } unstored)
            {
                _unstored.Remove(unstored);
                Remove(place).SetResult(unstored.Value);
                continue;
            }

            var (task, read) = _backlog.Next(_throttle.KeyMayGo);
            if (read is not null) _ = Task.Run(() => ReadAsync(read));
            if (task is null || !_throttle.TrySpend(task.Offer.Rank))
            {
                if (!_backlog.IsEmpty && !_backlog.IsReading) _heldAt = _clock.GetTimestamp();
                return;
            }

            _backlog.Take(task);
            Remove(place).SetResult(new FromBacklog(this, task));
        }
    }

    private async Task ReadAsync(BacklogRead read)
    {
        try
        {
            if (read is LanesRead sweep)
            {
                var lanes = await _store.ReadLanesAsync(Key, read.Priority, sweep.AfterKey, read.Limit);
                Update(() => _backlog.EndRead(sweep, lanes));
            }
            else if (read is TasksRead page)
            {
                var tasks = await _store.ReadBacklogAsync(Key, read.Priority, page.Lane.Rank.FairnessKey, read.Limit);
                Update(() => _backlog.EndRead(page, tasks));
            }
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
