using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Updates;

/// <summary>How the update events change a run.</summary>
internal static class UpdateEvents
{
    public static void Apply(Run run, HistoryEvent @event)
    {
        if (@event.WorkflowExecutionUpdateAdmittedEventAttributes is { } admitted)
        {
            run.Updates.Put(admitted.Request.Meta.UpdateId, new());
        }
        else if (@event.WorkflowExecutionUpdateAcceptedEventAttributes is { } accepted)
        {
            run.Updates.Put(accepted.ProtocolInstanceId, new() { AcceptedEventId = @event.EventId });
            run.Record.OpenUpdates++;
        }
        else
        {
            var id = @event.WorkflowExecutionUpdateCompletedEventAttributes.Meta.UpdateId;
            run.Updates.Put(id, new(run.Updates[id]) { CompletedEventId = @event.EventId });
            run.Record.OpenUpdates--;
        }
    }

    /// <summary>The event that puts an update to a workflow again, or null if this one holds no update's request.</summary>
    public static HistoryEvent? Readmission(HistoryEvent @event)
    {
        var request = @event.WorkflowExecutionUpdateAcceptedEventAttributes?.AcceptedRequest
            ?? @event.WorkflowExecutionUpdateAdmittedEventAttributes?.Request;
        return request is null ? null : new()
        {
            EventType = EventType.WorkflowExecutionUpdateAdmitted,
            EventTime = @event.EventTime,
            WorkflowExecutionUpdateAdmittedEventAttributes =
                new() { Request = request, Origin = UpdateAdmittedEventOrigin.Reapply },
        };
    }
}
