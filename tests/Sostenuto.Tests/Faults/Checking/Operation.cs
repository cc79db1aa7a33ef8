using Temporalio.Api.History.V1;

namespace Sostenuto.Tests.Faults.Checking;

internal enum OperationKind
{
    Start,
    Signal,
    Update,
    Query,
    Describe,
    History,
}

internal enum Outcome
{
    Acknowledged,

    /// <summary>Refused, so it must have had no effect.</summary>
    Failed,

    /// <summary>It may have had its effect, and may have it yet.</summary>
    Unknown,
}

/// <summary>One call to one node, as its caller saw it. Times are by the caller's own steady clock.</summary>
internal sealed record Operation(OperationKind Kind, string WorkflowId, int Node)
{
    public const string NotFound = "NotFound";

    public TimeSpan InvokedAt { get; init; }

    public TimeSpan ReturnedAt { get; init; }

    public Outcome Outcome { get; init; }

    /// <summary>The status code of a call that was not acknowledged.</summary>
    public string Error { get; init; }

    /// <summary>What a write carried. No other write has it, unless as a repeat under the same request id.</summary>
    public string Value { get; init; }

    /// <summary>The run that a start, a describe or a history read named.</summary>
    public string RunId { get; init; }

    /// <summary>The values that a query or an update found in the workflow.</summary>
    public IReadOnlyList<string> Entries { get; init; }

    /// <summary>What a describe or a history read saw.</summary>
    public Sighting Sighting { get; init; }

    /// <summary>It was sent to a node that had lost the workflow, and had not yet been able to learn of that.</summary>
    public bool IsAimedAtDeposed { get; init; }

    public bool IsWrite => Kind <= OperationKind.Update;

    public bool IsAcknowledged => Outcome == Outcome.Acknowledged;

    public override string ToString() =>
        $"{Kind} {WorkflowId} {Value} via node {Node} at {InvokedAt.TotalSeconds:0.000}-{ReturnedAt.TotalSeconds:0.000} s: " +
        $"{Outcome} {Error}{RunId} {Sighting?.Length}{(Entries is null ? "" : $"[{string.Join(", ", Entries)}]")}";
}

/// <param name="Length">The events that the read counted.</param>
/// <param name="LastingLength">Without those of a last workflow task, which may be transient.</param>
/// <param name="HasTaskInHand">A worker had a workflow task, so signals waited outside the history.</param>
/// <param name="Fingerprint">Of the lasting events, if the read returned them.</param>
internal sealed record Sighting(long Length, long LastingLength, bool HasTaskInHand, int? Fingerprint = null)
{
    public static Sighting Of(IReadOnlyList<HistoryEvent> events)
    {
        var lasting = events.Count;
        var hasTaskInHand = events is [.., { EventType: EventType.WorkflowTaskStarted }];
        if (hasTaskInHand) lasting--;
        if (lasting > 0 && events[lasting - 1].EventType == EventType.WorkflowTaskScheduled) lasting--;
        return new(events.Count, lasting, hasTaskInHand, FingerprintOf(events.Take(lasting)));
    }

    public static int FingerprintOf(IEnumerable<HistoryEvent> events) => events.Aggregate(0, HashCode.Combine);
}
