using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Backlogs;

/// <summary>
/// Which of a queue's stored tasks is next: by priority, then by fairness key, then by age. It does no I/O, but asks for one read
/// at a time, and passes over no task because it is not in memory. Not thread-safe.
/// </summary>
internal sealed class Backlog(BacklogBounds bounds, Func<TaskRank, float> weightOf)
{
    private readonly FairLanes[] _levels =
        [.. Enumerable.Range(0, TaskRank.Priorities).Select(_ => new FairLanes(bounds, weightOf))];

    // Given to pollers, whose commits will delete the rows. Until then a read still returns them.
    private readonly HashSet<BacklogTask> _taken = [];
    private BacklogRead? _reading;

    /// <summary>Whether no task is waiting, here or in the store.</summary>
    public bool IsEmpty => Array.TrueForAll(_levels, level => level.IsEmpty);

    public bool IsReading => _reading is not null;

    public IEnumerable<BacklogTask> Ready => Lanes.SelectMany(lane => lane.Ready);

    public int ReadyCount => IsEmpty ? 0 : Lanes.Sum(lane => lane.Ready.Count);

    private IEnumerable<Lane> Lanes => _levels.SelectMany(level => level.InTurn);

    public void Add(BacklogTask task)
    {
        // A read may have come between the commit and this word of it.
        if (!_taken.Contains(task)) Level(task.Offer.Rank.Priority).Add(task);
    }

    public void Remove(BacklogTask task) => Level(task.Offer.Rank.Priority).Remove(task);

    public void ExpectInStore(TaskRank rank) => Level(rank.Priority).ExpectInStore(rank);

    public void ExpectAnythingInStore() => Array.ForEach(_levels, level => level.ExpectAnythingInStore());

    /// <summary>
    /// Returns the next task of the lanes that <paramref name="mayGo"/>, or else a read that the caller must now make and end.
    /// Returns neither if there is no such task, or a read is under way.
    /// </summary>
    public (BacklogTask? Task, BacklogRead? Read) Next(Func<TaskRank, bool> mayGo)
    {
        for (var priority = 1; priority <= TaskRank.Priorities && _reading is null; priority++)
        {
            var level = Level(priority);
            if (level.IsEmpty) continue;
            if (level.NeedsSweep)
            {
                level.BeginSweepPage();
                return (null, _reading = new LanesRead(priority, level.SweptTo, bounds.LanesPerSweepPage));
            }

            if (level.InTurn.FirstOrDefault(lane => mayGo(lane.Rank)) is not { } next) continue;
            if (next.Oldest is { } task) return (task, null);
            next.BeginRead();
            return (null, _reading = new TasksRead(next, level.LaneCapacity + _taken.Count));
        }

        return _reading is null && Array.Exists(_levels, level => level.TryMakeRoomForSearch()) ? Next(mayGo) : default;
    }

    /// <summary>Takes the task that <see cref="Next"/> has just returned.</summary>
    public void Take(BacklogTask task)
    {
        _taken.Add(task);
        Level(task.Offer.Rank.Priority).Serve(task);
    }

    public void Settle(BacklogTask task) => _taken.Remove(task);

    /// <summary>Takes back a task that could not be started.</summary>
    public void Return(BacklogTask task)
    {
        Settle(task);
        Add(task);
    }

    public void Reweigh() => Array.ForEach(_levels, level => level.Reweigh());

    /// <summary>A limit may now let a lane go that is not in memory.</summary>
    public void SearchAgain() => Array.ForEach(_levels, level => level.SearchAgain());

    public void EndRead(LanesRead read, IReadOnlyList<TaskRank> lanes)
    {
        _reading = null;
        Level(read.Priority).EndSweepPage(lanes, read.Limit);
    }

    public void EndRead(TasksRead read, IReadOnlyList<BacklogTask> tasks)
    {
        _reading = null;
        var level = Level(read.Priority);
        read.Lane.EndRead(tasks, read.Limit, _taken, level.LaneCapacity);
        level.CloseIfEmpty(read.Lane);
    }

    public void AbandonRead()
    {
        (_reading as TasksRead)?.Lane.AbandonRead();
        _reading = null;
    }

    private FairLanes Level(int priority) => _levels[priority - 1];
}
