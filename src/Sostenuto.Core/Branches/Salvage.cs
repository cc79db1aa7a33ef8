using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;
using Sostenuto.Core.Updates;

namespace Sostenuto.Core.Branches;

/// <summary>Picks out what callers sent to a branch that has lost. Picking too much is harmless: none is applied twice.</summary>
internal static class Salvage
{
    public static IEnumerable<Stray> From(Run run, IEnumerable<HistoryEvent> events) =>
        From(run.Head, events.Concat(run.Buffer.InOrder()));

    public static IEnumerable<Stray> From(RunHead head, IEnumerable<HistoryEvent> events) =>
        events.Select(Input).OfType<HistoryEvent>().Select(input => new Stray
        {
            Event = input.ToByteString(),
            Since = Micros.Least(VersionHistory.Of(head).BornAt, Micros.Of(input.EventTime)),
        });

    /// <summary>The same for every copy of an input.</summary>
    public static string KeyOf(HistoryEvent input) => input switch
    {
        { WorkflowExecutionSignaledEventAttributes: { } signal } => $"signal {signal.RequestId}",
        { WorkflowExecutionUpdateAdmittedEventAttributes: { } update } => $"update {update.Request.Meta.UpdateId}",
        _ => "cancel",
    };

    private static HistoryEvent? Input(HistoryEvent @event)
    {
        if (@event.EventType is not (EventType.WorkflowExecutionSignaled or EventType.WorkflowExecutionCancelRequested))
        {
            return UpdateEvents.Readmission(@event);
        }

        var input = new HistoryEvent(@event) { EventId = 0 };

        // Only from the time when the namespace was local can a signal lack an id.
        if (input.WorkflowExecutionSignaledEventAttributes is { RequestId: "" } signal) signal.RequestId = $"{@event.EventTime}";
        return input;
    }
}
