using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Branches;

/// <summary>How another cluster's copy of a run stands to ours.</summary>
internal enum Kinship
{
    /// <summary>Ours has all of its steps.</summary>
    Known,

    /// <summary>It has all of our steps, and more.</summary>
    Ahead,
    Wins,
    Loses,
}

/// <summary>
/// A version belongs to one cluster, which takes one step after another. So a version and a step name one state of a run in
/// every cluster, and two version histories show where the copies part.
/// </summary>
internal static class VersionHistory
{
    /// <summary>All that a run did while its namespace was local counts as one step of version 0.</summary>
    public static Branch Of(RunHead? head) => head switch
    {
        { Branch: { } branch } => branch,
        { Record: { LastEventId: > 0 } record } => OfLocal(record.StartedAt, record.LastEventId, record.PreviousRunId),
        _ => new(),
    };

    public static Branch OfLocal(long bornAt, long lastEventId = 0, string predecessor = "") => new()
    {
        Stretches = { new Stretch { LastStep = 1, LastEventId = lastEventId } },
        BornAt = bornAt,
        PredecessorRunId = predecessor,
    };

    public static Stretch End(this Branch branch) => branch.Stretches is [.., var last] ? last : new();

    public static void Advance(this Branch branch, long version, long lastEventId)
    {
        var end = branch.End();
        ArgumentOutOfRangeException.ThrowIfLessThan(version, end.Version);
        if (version == end.Version) branch.Stretches.RemoveAt(branch.Stretches.Count - 1);
        branch.Stretches.Add(new Stretch { Version = version, LastStep = end.LastStep + 1, LastEventId = lastEventId });
    }

    /// <summary>The last step that both have. It is step 0 if they share none.</summary>
    public static Stretch Fork(Branch first, Branch second)
    {
        var fork = new Stretch();
        foreach (var (one, other) in first.Stretches.Zip(second.Stretches).TakeWhile(p => p.First.Version == p.Second.Version))
        {
            fork = one.LastStep <= other.LastStep ? one : other;
            if (one.LastStep != other.LastStep) break;
        }

        return fork;
    }

    public static Kinship Compare(Branch theirs, Branch ours)
    {
        var (fork, theirEnd, ourEnd) = (Fork(theirs, ours), theirs.End(), ours.End());
        if (fork.LastStep == theirEnd.LastStep) return Kinship.Known;
        if (fork.LastStep == ourEnd.LastStep) return Kinship.Ahead;
        if (theirEnd.Version == ourEnd.Version)
        {
            throw new InvalidOperationException($"Two branches of the run end in the same failover version, {ourEnd.Version}.");
        }

        return theirEnd.Version > ourEnd.Version ? Kinship.Wins : Kinship.Loses;
    }
}
