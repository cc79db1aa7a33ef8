using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Branches;

/// <summary>
/// Walks back from the winner and from our current run until they meet. The winner's state came from its predecessors as it knew
/// them, so those copies stand whatever their versions. Otherwise a signal that it has seen would be sent to it again, and one
/// that it has not would count as delivered.
/// </summary>
internal sealed class LineWalk(Arrivals arrivals, Run? current)
{
    // All that is fetched goes into one commit. The runs further back come with news of their own.
    private const int MostFetches = 100;
    private const int EnoughBytes = 4 * 1024 * 1024;
    private const int MostSteps = 10_000;

    private Run? _ours = current;

    /// <summary>The runs that led up to our current one and do not lead up to the winner, latest first.</summary>
    public List<Run> Abandoned { get; } = [];

    public IEnumerable<Need> Follow(Guid winnerId, RunHead winner)
    {
        var (runId, head, hasMet) = (winnerId, winner, false);
        for (var steps = 0; steps < MostSteps; steps++)
        {
            var bornAt = Claims.BornAt(head);
            foreach (var need in AbandonWhile(r => !hasMet && r.Id != runId && Claims.BornAt(r.Head) > bornAt)) yield return need;
            hasMet |= _ours?.Id == runId;
            if (hasMet && !arrivals.Accepted.Any(a => a.ReplacesFrom > 0 && Claims.BornAt(a.Head) < bornAt)) yield break;
            if (Claims.Predecessor(head) is not { } earlierId) break;
            yield return Need.Stored(earlierId, out var stored);
            foreach (var need in Pin(stored, head)) yield return need;
            if (arrivals.HeadOf(stored) is not { } earlier) break;
            (runId, head) = (earlierId, earlier);
        }

        if (hasMet) yield break;
        foreach (var need in _ours is { IsOpen: true } ? arrivals.Fetch(_ours.Id) : []) yield return need;
        foreach (var need in AbandonWhile(ours => !WasOver(ours, Claims.BornAt(head)))) yield return need;
    }

    private IEnumerable<Need> Pin(StoredRunNeed stored, RunHead successor)
    {
        if (Claims.LeadsTo(arrivals.HeadOf(stored), successor)) yield break;
        if (Claims.LeadsTo(stored.Run?.Head, successor))
        {
            arrivals.Reject(stored.RunId);
        }
        else if (stored.Run is not null || arrivals is { FetchCount: < MostFetches, FetchedBytes: < EnoughBytes })
        {
            foreach (var need in arrivals.Fetch(stored.RunId)) yield return need;
            if (arrivals.Fetched(stored.RunId) is { } theirs && Claims.LeadsTo(theirs.Head, successor)) arrivals.Accept(theirs);
        }
    }

    private IEnumerable<Need> AbandonWhile(Func<Run, bool> isLost)
    {
        while (_ours is { } run && Abandoned.Count < MostSteps && isLost(run))
        {
            Abandoned.Add(run);
            _ours = null;
            if (Claims.Predecessor(run.Head) is not { } earlierId) break;
            yield return Need.Stored(earlierId, out var earlier);
            _ours = earlier.Run;
        }
    }

    /// <summary>A chain that had ended before the winner's line began is simply an earlier use of the workflow id.</summary>
    private bool WasOver(Run run, long lineBeganAt)
    {
        var head = arrivals.Find(run.Id)?.Head ?? run.Head;
        return head.Record is { ClosedAt: > 0 } record
            && record.ClosedAt <= lineBeganAt
            && !head.Bookkeeping.WasOutranked
            && !(Abandoned is [.., var later] && later.Record.FirstRunId == record.FirstRunId);
    }
}
