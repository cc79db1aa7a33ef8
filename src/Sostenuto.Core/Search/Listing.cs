namespace Sostenuto.Core.Search;

/// <summary>
/// The columns by which a run is found. Times are microseconds. Zero and "" mean "not set", which is NULL to a filter.
/// <see cref="StartedAt"/> is always set and never changes.
/// </summary>
internal sealed record Listing(string WorkflowType, string TaskQueue, WorkflowExecutionStatus Status, long StartedAt)
{
    public long ExecutionAt { get; init; }

    public long ClosedAt { get; init; }

    public long HistoryLength { get; init; }

    public long HistoryBytes { get; init; }

    public long StateTransitions { get; init; }

    public string ParentWorkflowId { get; init; } = "";

    public string ParentRunId { get; init; } = "";

    public string RootWorkflowId { get; init; } = "";

    public string RootRunId { get; init; } = "";

    /// <summary>Zero is a value here: a run can be closed before its delayed start.</summary>
    public long? ExecutionDuration => ClosedAt == 0 || ExecutionAt == 0 ? null : Math.Max(ClosedAt - ExecutionAt, 0);

    /// <summary>A run that names no root is its own.</summary>
    public (string WorkflowId, string RunId) RootOr(string workflowId, Guid runId) =>
        RootWorkflowId.Length == 0 ? (workflowId, runId.ToString()) : (RootWorkflowId, RootRunId);
}

/// <summary>What one step changes in how a run is found.</summary>
/// <param name="Listing">Null if the columns did not change.</param>
/// <param name="Attributes">Only those that changed, each stamped with its type, or null if it was removed.</param>
internal sealed record ListingChange(Listing? Listing, IReadOnlyDictionary<string, Payload?> Attributes);
