using Sostenuto.Core.Search;

namespace Sostenuto.Core.Runs;

/// <summary>What a step tells search.</summary>
internal static class Listings
{
    /// <summary>The sizes are listed only at the close, so that the steps in between need not touch the listing.</summary>
    public static Listing Of(Run run) => new(run.Record.WorkflowType, run.Record.TaskQueue, run.Status, run.Record.StartedAt)
    {
        ExecutionAt = run.Record.FirstTaskAt,
        ClosedAt = run.Record.ClosedAt,
        HistoryLength = run.IsOpen ? 0 : run.Record.LastEventId,
        HistoryBytes = run.IsOpen ? 0 : run.Record.HistoryBytes,
        StateTransitions = run.IsOpen ? 0 : run.Bookkeeping.Steps,
        ParentWorkflowId = run.Record.Parent?.WorkflowId ?? "",
        ParentRunId = run.Record.Parent?.RunId ?? "",
        RootWorkflowId = run.Record.Root?.WorkflowId ?? "",
        RootRunId = run.Record.Root?.RunId ?? "",
    };

    /// <summary>Returns null if the step changed neither the listing nor a search attribute.</summary>
    public static ListingChange? Change(Listing? listing, IReadOnlyList<PartChange> parts) =>
        listing is null && !parts.Any(IsAttribute)
            ? null
            : new(
                listing,
                parts.Where(IsAttribute).ToDictionary(p => p.Key, p => p.Data is null ? null : Payload.Parser.ParseFrom(p.Data)));

    private static bool IsAttribute(PartChange part) => part.Kind == PartKind.SearchAttribute;
}
