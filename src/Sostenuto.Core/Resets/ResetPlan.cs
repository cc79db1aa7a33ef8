using Sostenuto.Core.Children;
using Sostenuto.Core.Externals;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Signals;
using Sostenuto.Core.Updates;

namespace Sostenuto.Core.Resets;

/// <summary>What a reset takes over from the old runs. Making one changes nothing, and may be refused.</summary>
internal sealed class ResetPlan
{
    private readonly Run _atResetPoint;
    private readonly Limits _limits;
    private readonly bool _signals;
    private readonly bool _updates;
    private readonly HashSet<string> _updateIds;
    private readonly HashSet<string> _signalIds;
    private long _bytes;

    public ResetPlan(Run source, IReadOnlyList<HistoryEvent> history, ResetWorkflowExecutionRequest request, Limits limits)
    {
        var point = request.WorkflowTaskFinishEventId;
        if (point > history.Count + 1)
        {
            throw RefusalException.Invalid($"workflow_task_finish_event_id is {point}, but the run has {history.Count} events.");
        }

        (Request, Source, _limits) = (request, source, limits);
        Kept = [.. history.Take((int)Math.Max(point, 1) - 1)];
        _atResetPoint = new(source.Workflow, source.Id);
        foreach (var @event in Kept) RunEvents.Apply(_atResetPoint, @event);
        if (_atResetPoint.TaskRecord.Pending is null || _atResetPoint.Activities.All.Any(a => a.StartedEventId != 0))
        {
            throw RefusalException.Invalid(
                $"workflow_task_finish_event_id {point} must be an event that starts or ends a workflow task.");
        }

#pragma warning disable CS0612 // The older way to say what is reapplied.
        var older = request.ResetReapplyType;
#pragma warning restore CS0612
        Require.Known(older, "reset_reapply_type");
        var excluded = request.ResetReapplyExcludeTypes;
        _signals = older != ResetReapplyType.None && !excluded.Contains(ResetReapplyExcludeType.Signal);
        _updates = older is not (ResetReapplyType.None or ResetReapplyType.Signal)
            && !excluded.Contains(ResetReapplyExcludeType.Update);
        (_updateIds, _signalIds) = ([.. _atResetPoint.Updates.Keys], [.. _atResetPoint.SignalRequests.Keys]);
        _bytes = _atResetPoint.Record.HistoryBytes;

        var later = history.Skip(Kept.Count).Concat(source.Buffer.InOrder()).ToList();
        Answers = [.. later.Where(IsAwaited)];
        Reapply(later);
    }

    public ResetWorkflowExecutionRequest Request { get; }

    public Run Source { get; }

    public string FirstRunId => _atResetPoint.Record.FirstRunId;

    public bool ReappliesUpdates => _updates;

    /// <summary>The events before the reset point.</summary>
    public IReadOnlyList<HistoryEvent> Kept { get; }

    /// <summary>What the source run went on to hear from the workflows that it was waiting for at the reset point.</summary>
    public IReadOnlyList<HistoryEvent> Answers { get; }

    /// <summary>The signals and updates that came later, to the source run or to those that followed it.</summary>
    public List<HistoryEvent> Reapplied { get; } = [];

    public static void Validate(ResetWorkflowExecutionRequest request, Limits limits)
    {
        Require.OptionalName(request.RequestId, "request_id", limits);
        Require.OptionalName(request.Identity, "identity", limits);
        Require.Bytes(request.Reason.Length, limits.PayloadBytes, "reason");
        foreach (var type in request.ResetReapplyExcludeTypes) Require.Known(type, "reset_reapply_exclude_types");
        foreach (var operation in request.PostResetOperations)
        {
            var signal = operation.SignalWorkflow ?? throw RefusalException.Unimplemented("post_reset_operations but signals");
            WorkflowSignals.Validate(new() { SignalName = signal.SignalName, Input = signal.Input }, limits);
        }
    }

    public void Reapply(IEnumerable<HistoryEvent> events)
    {
        foreach (var @event in events.Select(Reapplication).OfType<HistoryEvent>())
        {
            Reapplied.Add(@event);
            _bytes += @event.CalculateSize();
            if (RunLimits.HistoryBreach(Kept.Count + Reapplied.Count, _bytes, _limits) is { } breach)
            {
                throw RefusalException.Invalid($"The reset cannot reapply so much. {breach}");
            }
        }
    }

    private bool IsAwaited(HistoryEvent @event) =>
        _atResetPoint.ExternalRequests.Find(ExternalRequests.AnsweredBy(@event)) is not null
        || _atResetPoint.Children.Find(
            @event.ChildWorkflowExecutionStartedEventAttributes?.InitiatedEventId ?? ChildEvents.EndedBy(@event)) is not null;

    private HistoryEvent? Reapplication(HistoryEvent @event)
    {
        if (_signals && @event.WorkflowExecutionSignaledEventAttributes is { } signal)
        {
            return signal.RequestId is "" || _signalIds.Add(signal.RequestId) ? @event : null;
        }

        return _updates
            && UpdateEvents.Readmission(@event) is { WorkflowExecutionUpdateAdmittedEventAttributes: var update } admitted
            && _updateIds.Add(update.Request.Meta.UpdateId)
                ? admitted
                : null;
    }
}
