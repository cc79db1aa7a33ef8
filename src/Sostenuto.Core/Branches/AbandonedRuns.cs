using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Branches;

/// <summary>Finds the runs that led up to our current one but do not lead up to the winner, by walking back from both.</summary>
internal sealed class AbandonedRuns(IReadOnlyDictionary<Guid, Arrival> arrivals)
{
    private const int MostSteps = 10_000;

    private readonly Stack<Run> _found = new();

    public IEnumerable<Run> OldestFirst => _found;

    public IEnumerable<Need> Find(Run current, Arrival winner)
    {
        var (ours, theirId, theirs) = (current, winner.RunId, winner.Head);
        var theirsHasEnded = false;
        for (var steps = 0; steps < MostSteps && ours.Id != theirId; steps++)
        {
            if (!theirsHasEnded && VersionHistory.Of(theirs).BornAt >= VersionHistory.Of(ours.Head).BornAt)
            {
                theirsHasEnded = true;
                if (Claims.Predecessor(theirs) is not { } earlierId) continue;
                yield return Need.Stored(earlierId, out var stored);
                if ((arrivals.GetValueOrDefault(earlierId)?.Head ?? stored.Run?.Head) is not { } earlier) continue;
                (theirId, theirs, theirsHasEnded) = (earlierId, earlier, false);
                continue;
            }

            if (theirsHasEnded && WasOver(ours, VersionHistory.Of(theirs).BornAt)) break;
            _found.Push(ours);
            if (Claims.Predecessor(ours.Head) is not { } previousId) break;
            yield return Need.Stored(previousId, out var previous);
            if (previous.Run is null) break;
            ours = previous.Run;
        }
    }

    /// <summary>A chain that had ended before the winner's line began is simply an earlier use of the workflow id.</summary>
    private bool WasOver(Run run, long lineBeganAt) =>
        (arrivals.GetValueOrDefault(run.Id)?.Head ?? run.Head).Record is { ClosedAt: > 0 } record
        && record.ClosedAt <= lineBeganAt
        && !(_found.TryPeek(out var later) && later.Record.FirstRunId == record.FirstRunId);
}
