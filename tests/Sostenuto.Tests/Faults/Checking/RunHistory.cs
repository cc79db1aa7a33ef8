using Temporalio.Api.Common.V1;
using Temporalio.Api.History.V1;
using Temporalio.Converters;

namespace Sostenuto.Tests.Faults.Checking;

/// <summary>A run's whole history, in which each start, signal and update has a value as its first argument.</summary>
internal sealed record RunHistory(string WorkflowId, string RunId, IReadOnlyList<HistoryEvent> Events)
{
    public DateTime StartedAt => Events[0].EventTime.ToDateTime();

    public DateTime ClosedAt => IsClosing(Events[^1]) ? Events[^1].EventTime.ToDateTime() : DateTime.MaxValue;

    /// <summary>The entries that the workflow's code ended with, if it keeps any.</summary>
    public List<string> Result =>
        Events[^1].WorkflowExecutionCompletedEventAttributes?.Result?.Payloads_ is [{ Data: [(byte)'[', ..] } list]
            ? DataConverter.Default.PayloadConverter.ToValue<List<string>>(list)
            : null;

    public IEnumerable<Effect> Effects => Events.Select(EffectOf).Where(effect => effect is not null);

    public static bool IsClosing(HistoryEvent @event) => @event.EventType is EventType.WorkflowExecutionCompleted
        or EventType.WorkflowExecutionFailed or EventType.WorkflowExecutionTimedOut or EventType.WorkflowExecutionCanceled
        or EventType.WorkflowExecutionTerminated or EventType.WorkflowExecutionContinuedAsNew;

    public static string ValueOf(Payloads input) =>
        input is { Payloads_: [var first, ..] } ? DataConverter.Default.PayloadConverter.ToValue<string>(first) : "";

    public override string ToString() => $"{WorkflowId} (run {RunId})";

    private Effect EffectOf(HistoryEvent @event) => @event switch
    {
        { WorkflowExecutionStartedEventAttributes: { } start } =>
            new(OperationKind.Start, ValueOf(start.Input), this, @event.EventId),
        { WorkflowExecutionSignaledEventAttributes: { } signal } =>
            new(OperationKind.Signal, ValueOf(signal.Input), this, @event.EventId),
        { WorkflowExecutionUpdateAcceptedEventAttributes: { } update } =>
            new(OperationKind.Update, ValueOf(update.AcceptedRequest?.Input?.Args), this, @event.EventId),
        _ => null,
    };
}

/// <summary>The event that a write left in a history.</summary>
internal sealed record Effect(OperationKind Kind, string Value, RunHistory Run, long EventId);
