using Sostenuto.Core.Requests;
using Sostenuto.Core.Resets;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Signals;
using Sostenuto.Core.Time;
using Sostenuto.Core.Updates;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Branches;

/// <summary>Gives strays to the workflow's current run in the active cluster, unless it or a predecessor has had them.</summary>
internal sealed class Reapplication(Run current, IReadOnlyList<Stray> strays)
{
    private const long ClockSkew = Micros.Minute;
    private const int MostPredecessors = 10_000;

    private readonly List<HistoryEvent> _fresh =
        [.. strays.Select(stray => HistoryEvent.Parser.ParseFrom(stray.Event)).DistinctBy(Salvage.KeyOf)];

    private ResetPlan? _reset;

    /// <summary>The signals and updates that come too late, because the workflow was terminated or has timed out.</summary>
    public int Undeliverable => current.IsOpen || _reset is not null ? 0 : _fresh.Count;

    /// <summary>
    /// Whether one is an update that also waits for this run's worker. Until history has it, it may yet be lost, so the strays
    /// must be sent again later.
    /// </summary>
    public bool MustRepeat { get; private set; }

    public IEnumerable<Need> Plan(Limits limits)
    {
        MustRepeat = current.IsOpen
            && _fresh.Exists(input => current.WaitingUpdates.Find(UpdateId(input)) is { Request.IsEmpty: false });
        var (run, since) = (current, strays.Select(stray => stray.Since).DefaultIfEmpty().Min() - ClockSkew);
        for (var count = 0; count < MostPredecessors && (run == current || run.Record.ClosedAt >= since); count++)
        {
            _fresh.RemoveAll(input => HasReceived(run, input));
            if (_fresh.Count == 0 || Claims.Predecessor(run.Head) is not { } runId) break;
            yield return Need.Stored(runId, out var earlier);
            if (earlier.Run is null) break;
            run = earlier.Run;
        }

        if (current.IsOpen) yield break;
        _fresh.RemoveAll(input => input.EventType == EventType.WorkflowExecutionCancelRequested);
        if (_fresh.Count == 0 || !EndedByItself(current)) yield break;

        // In one cluster, a workflow cannot end without having seen what was sent to it. So its last task is taken again.
        yield return Need.Events(current, fromEventId: 1, out var history);
        var request = new ResetWorkflowExecutionRequest
        {
            Reason = "Signals or updates had reached the workflow in another cluster.",
            RequestId = current.Bookkeeping.StartRequestId,
            WorkflowTaskFinishEventId = ResetPoints.Find(new() { LastWorkflowTask = new() }, history.Found),
        };
        _reset = new(current, history.Found, request, limits);
        _reset.Reapply(_fresh);
    }

    public void Apply(Func<Step> beginOnCurrent, Func<Step> beginNewRun)
    {
        if (_reset is not null)
        {
            var (ended, next) = (beginOnCurrent(), beginNewRun());
            ended.Run.Bookkeeping.ResetRunId = $"{next.Run.Id}";
            RunReset.Begin(next, _reset);
        }
        else if (current.IsOpen && _fresh.Count > 0)
        {
            Deliver(beginOnCurrent());
        }
    }

    private static bool EndedByItself(Run run) =>
        run.Status is WorkflowExecutionStatus.Completed or WorkflowExecutionStatus.Failed or WorkflowExecutionStatus.Canceled;

    private static string UpdateId(HistoryEvent input) =>
        input.WorkflowExecutionUpdateAdmittedEventAttributes?.Request.Meta.UpdateId ?? "";

    private static bool HasReceived(Run run, HistoryEvent input) => input.EventType switch
    {
        EventType.WorkflowExecutionSignaled =>
            WorkflowSignals.HasReceived(run, input.WorkflowExecutionSignaledEventAttributes.RequestId),
        EventType.WorkflowExecutionUpdateAdmitted => UpdateStatus.Of(run, UpdateId(input)) is { PassedTo: null },
        _ => RunClosing.IsCancelRequested(run),
    };

    private void Deliver(Step step)
    {
        foreach (var input in _fresh)
        {
            Inbox.Receive(step, input.EventType, input);
            if (UpdateId(input) is not "" and var id) WorkflowUpdates.Enqueue(step.Run, id, ByteString.Empty, pinned: false);
        }

        WorkflowTaskScheduling.EnsureUnlessDelayed(step);
    }
}
