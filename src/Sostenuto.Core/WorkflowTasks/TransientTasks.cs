using Sostenuto.Core.Runs;

namespace Sostenuto.Core.WorkflowTasks;

/// <summary>
/// A task that is retried with nothing new to say is transient: workers see its scheduled and started events,
/// but history gets them only if it completes. So a workflow that fails for a week does not grow.
/// A speculative task, which only carries updates, is transient from its first attempt.
/// </summary>
internal static class TransientTasks
{
    public static bool IsSpeculative(Run run) => run.TaskDelivery.Transient is { Attempt: 1 };

    public static IReadOnlyList<HistoryEvent> Events(Run run) =>
        Stored.Message(run.TaskDelivery.TransientEvents, History.Parser)?.Events ?? (IReadOnlyList<HistoryEvent>)[];

    public static void Schedule(Run run, HistoryEvent scheduled)
    {
        Keep(run, scheduled);
        run.TaskDelivery.Transient = WorkflowTaskEvents.Scheduled(scheduled);
    }

    public static void Start(Run run, HistoryEvent started)
    {
        Keep(run, started);
        WorkflowTaskEvents.Started(run.TaskDelivery.Transient, started);
    }

    /// <summary>Writes the events exactly as the worker saw them, because workflow code can read them.</summary>
    public static void Record(Step step)
    {
        foreach (var @event in Events(step.Run)) step.Append(@event);
        Discard(step.Run);
    }

    public static void Discard(Run run)
    {
        run.TaskDelivery.Transient = null;
        run.TaskDelivery.TransientEvents = ByteString.Empty;
        run.TaskDelivery.RetryAt = 0;
    }

    private static void Keep(Run run, HistoryEvent @event)
    {
        var earlier = Events(run);
        @event.EventId = run.Record.LastEventId + earlier.Count + 1;
        run.TaskDelivery.TransientEvents = new History { Events = { earlier, @event } }.ToByteString();
    }
}
