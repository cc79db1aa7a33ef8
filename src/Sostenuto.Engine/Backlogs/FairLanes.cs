using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Backlogs;

/// <summary>
/// The lanes of one priority, in the order of self-clocked fair queueing: each task puts its lane's next turn off by the inverse
/// of its weight. With more lanes than fit, those that have had their share leave, and a sweep of the store brings in the next.
/// </summary>
internal sealed class FairLanes(BacklogBounds bounds, Func<TaskRank, float> weightOf)
{
    private readonly Dictionary<string, Lane> _byKey = [];
    private readonly SortedSet<Lane> _byTurn = new(Comparer<Lane>.Create((left, right) => left.Turn.CompareTo(right.Turn)));
    private double _virtualNow;
    private long _turnsGiven;

    // A lane that is left out during a sweep may be behind its cursor, so another sweep must follow.
    private bool _sweepIsOwed = true;
    private bool _isSweeping;

    // How many sweeps must yet end before every lane has been looked at: the one under way, and a whole one.
    private int _searchesLeft = 2;

    public string? SweptTo { get; private set; }

    public IReadOnlyCollection<Lane> InTurn => _byTurn;

    public bool IsEmpty => KnowsEveryLane && _byKey.Count == 0;

    public bool NeedsSweep => !KnowsEveryLane && _byKey.Count <= bounds.Lanes;

    /// <summary>The more lanes there are, the fewer tasks each keeps in memory.</summary>
    public int LaneCapacity => Math.Max(bounds.Tasks / Math.Max(_byKey.Count, 4), 1);

    private bool KnowsEveryLane => !_sweepIsOwed && !_isSweeping;

    public void Add(BacklogTask task) => FindOrOpen(task.Offer.Rank)?.Add(task, LaneCapacity);

    public void ExpectInStore(TaskRank rank) => FindOrOpen(rank)?.ExpectMoreInStore();

    public void ExpectAnythingInStore()
    {
        foreach (var lane in _byKey.Values) lane.ExpectMoreInStore();
        LeaveOut();
    }

    public void Remove(BacklogTask task)
    {
        if (!_byKey.TryGetValue(task.Offer.Rank.FairnessKey, out var lane)) return;
        lane.Remove(task);
        CloseIfEmpty(lane);
    }

    public void Serve(BacklogTask task)
    {
        var lane = _byKey[task.Offer.Rank.FairnessKey];
        lane.Remove(task);
        lane.Rank = (lane.Oldest ?? task).Offer.Rank;
        // A lane that a limit has held back has fallen behind, and does not get to make that up.
        _virtualNow = Math.Max(_virtualNow, lane.Turn.At);
        GiveTurn(lane);

        var makesRoom = !KnowsEveryLane && _byKey.Count > bounds.Lanes && lane.Turn.At > lane.ShareEndsAt;
        if (!makesRoom && !lane.IsEmpty) return;
        if (!lane.IsEmpty) LeaveOut();
        Close(lane);
    }

    /// <summary>
    /// For when a limit holds back every lane in memory. Returns whether a sweep may now find one that it does not.
    /// </summary>
    public bool TryMakeRoomForSearch()
    {
        if (KnowsEveryLane || _searchesLeft == 0) return false;
        _sweepIsOwed = true;
        while (_byKey.Count > bounds.Lanes && _byTurn.Max is { } last) Close(last);
        return true;
    }

    public void SearchAgain() => _searchesLeft = 2;

    /// <summary>
    /// A lane that waits out the long turn of a small weight must not go on waiting once that weight is raised.
    /// </summary>
    public void Reweigh()
    {
        foreach (var lane in _byKey.Values.Where(lane => NextTurnAt(lane) < lane.Turn.At)) GiveTurn(lane);
    }

    public void BeginSweepPage()
    {
        if (!_isSweeping) (_isSweeping, _sweepIsOwed) = (true, false);
    }

    public void EndSweepPage(IReadOnlyList<TaskRank> found, int limit)
    {
        foreach (var rank in found.Where(rank => !_byKey.ContainsKey(rank.FairnessKey))) Open(rank, moreInStore: true);
        _isSweeping = found.Count == limit;
        if (!_isSweeping) _searchesLeft = Math.Max(_searchesLeft - 1, 0);
        SweptTo = _isSweeping ? found[^1].FairnessKey : null;
    }

    public void CloseIfEmpty(Lane lane)
    {
        if (lane.IsEmpty) Close(lane);
    }

    private Lane? FindOrOpen(TaskRank rank)
    {
        if (_byKey.TryGetValue(rank.FairnessKey, out var lane)) return lane;
        if (_byKey.Count < bounds.Lanes) return Open(rank, moreInStore: !KnowsEveryLane);
        LeaveOut();
        return null;
    }

    private void LeaveOut()
    {
        _sweepIsOwed = true;
        SearchAgain();
    }

    private Lane Open(TaskRank rank, bool moreInStore)
    {
        // The margin keeps a sum of equal fractions, such as nine ninths, from falling just beyond the share.
        var lane = _byKey[rank.FairnessKey] = new(rank, moreInStore) { ShareEndsAt = _virtualNow + 1.0001 };
        GiveTurn(lane);
        return lane;
    }

    private void Close(Lane lane)
    {
        _byKey.Remove(lane.Rank.FairnessKey);
        _byTurn.Remove(lane);
        if (_byKey.Count == 0) _virtualNow = 0;
    }

    private double NextTurnAt(Lane lane) => _virtualNow + (1.0 / weightOf(lane.Rank));

    private void GiveTurn(Lane lane)
    {
        _byTurn.Remove(lane);
        lane.Turn = (NextTurnAt(lane), ++_turnsGiven);
        _byTurn.Add(lane);
    }
}
