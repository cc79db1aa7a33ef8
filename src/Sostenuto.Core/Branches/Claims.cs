using System.Diagnostics.CodeAnalysis;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Branches;

/// <summary>
/// Which of a workflow's runs is the current one. Whichever cluster changes any of them also renews the claim of its current
/// run. So the cluster with the highest version decides, and all come to the same run in whatever order they hear of them.
/// </summary>
internal static class Claims
{
    /// <summary>Makes a new run the successor of the one that was current.</summary>
    public static void Succeed(Step first, Run? previous)
    {
        if (!first.Context.IsGlobal) return;
        first.Predecessor = previous;
        first.Run.Head.Branch = new()
        {
            BornAt = Math.Max(first.Now, BornAt(previous?.Head) + 1),
            PredecessorRunId = $"{previous?.Id}",
        };
    }

    /// <summary>Whether steps on other runs of the workflow need one on <paramref name="current"/> beside them.</summary>
    public static bool NeedsRenewal(Run current, IReadOnlyList<Step> steps) =>
        steps is [var any, ..]
        && VersionHistory.Of(current.Head).ClaimVersion < any.Context.FailoverVersion
        && !steps.Any(step => step.Run == current);

    public static void Renew(Step step) =>
        (step.Run.Head.Branch = VersionHistory.Of(step.Run.Head)).ClaimVersion = step.Context.FailoverVersion;

    public static (long Version, long BornAt, bool IsOpen, Guid RunId) Rank(Guid runId, RunHead head)
    {
        var branch = VersionHistory.Of(head);
        return (branch.ClaimVersion, branch.BornAt, head.Record.ClosedAt == 0, runId);
    }

    public static long BornAt(RunHead? head) => VersionHistory.Of(head).BornAt;

    /// <summary>Whether a copy of a run is on the branch from which its successor began.</summary>
    public static bool LeadsTo([NotNullWhen(true)] RunHead? head, RunHead successor) =>
        head?.Record.ClosedAt > 0
        && (successor.Branch?.PredecessorEnd is not { } end
            || VersionHistory.Of(head).Stretches.Any(s => s.Version == end.Version && s.LastStep >= end.LastStep));

    public static Guid? Predecessor(RunHead head) =>
        VersionHistory.Of(head).PredecessorRunId is { Length: > 0 } id ? Guid.Parse(id) : null;
}
