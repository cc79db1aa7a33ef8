using Sostenuto.Core.Activities;
using Sostenuto.Core.Children;
using Sostenuto.Core.Externals;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.WorkflowTasks;

/// <summary>
/// The way into history for events that no command caused. A worker's commands must follow directly on
/// the events that it saw, so whatever arrives while it holds a task waits in the buffer.
/// </summary>
internal static class Inbox
{
    /// <summary>The caller must see to it that a workflow task follows.</summary>
    public static void Receive(Step step, EventType type, HistoryEvent @event)
    {
        step.Stamp(type, @event);
        if (step.Run.HasStartedWorkflowTask) step.Run.Buffer.Add(@event);
        else Append(step, @event);
    }

    /// <summary>Moves the buffer into history, with the outcomes of activities and children last, as SDKs expect.</summary>
    public static void Flush(Step step)
    {
        if (step.Run.Buffer.Count == 0) return;
        var events = step.Run.Buffer.TakeInOrder().OrderBy(e => ActivityEvents.EndedBy(e) != 0 || ChildEvents.EndedBy(e) != 0);
        foreach (var @event in events) Append(step, @event);
    }

    /// <summary>
    /// What activities, children and other workflows answer is not counted. It comes in bursts, which would keep failing the task
    /// of a wide fan-out, each time at the cost of its whole history. The limits on pending requests bound it already.
    /// </summary>
    public static bool IsOverfull(Step step) =>
        step.Run.Buffer.Bytes > step.Limits.BufferedBytes
        || (step.Run.Buffer.Count > step.Limits.BufferedEvents
            && step.Run.Buffer.Events.Count(e => !IsAnswer(e)) > step.Limits.BufferedEvents);

    private static bool IsAnswer(HistoryEvent @event) =>
        @event.EventType is EventType.ActivityTaskStarted or EventType.ChildWorkflowExecutionStarted
        || ActivityEvents.EndedBy(@event) != 0
        || ChildEvents.EndedBy(@event) != 0
        || ExternalRequests.AnsweredBy(@event) != 0;

    private static void Append(Step step, HistoryEvent @event)
    {
        ActivityEvents.LinkToStart(step.Run, @event);
        ChildEvents.LinkToStart(step.Run, @event);

        // It may have waited in the buffer through a failover, and versions never fall along a history.
        @event.Version = step.Context.FailoverVersion;
        step.Append(@event);
    }
}
