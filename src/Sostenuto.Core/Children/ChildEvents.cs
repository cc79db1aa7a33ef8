using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Children;

/// <summary>How the events about children change their parent.</summary>
internal static class ChildEvents
{
    public static void Initiated(Run run, HistoryEvent @event)
    {
        var initiated = @event.StartChildWorkflowExecutionInitiatedEventAttributes;
        run.Children.Put(@event.EventId, new()
        {
            InitiatedEventId = @event.EventId,
            WorkflowId = initiated.WorkflowId,
            WorkflowType = initiated.WorkflowType.Name,
            FirstRunId = RunIdOfChild(run, @event).ToString(),
            ParentClosePolicy = (int)initiated.ParentClosePolicy,
        });
    }

    public static void Started(Run run, HistoryEvent @event)
    {
        var child = run.Children[@event.ChildWorkflowExecutionStartedEventAttributes.InitiatedEventId];
        child.StartedEventId = @event.EventId;
        run.Children.Put(child.InitiatedEventId, child);
    }

    /// <summary>The initiated event id of the child whose outcome this is, or 0 for any other event.</summary>
    public static long EndedBy(HistoryEvent @event) =>
        @event.ChildWorkflowExecutionCompletedEventAttributes?.InitiatedEventId
        ?? @event.ChildWorkflowExecutionFailedEventAttributes?.InitiatedEventId
        ?? @event.ChildWorkflowExecutionCanceledEventAttributes?.InitiatedEventId
        ?? @event.ChildWorkflowExecutionTimedOutEventAttributes?.InitiatedEventId
        ?? @event.ChildWorkflowExecutionTerminatedEventAttributes?.InitiatedEventId
        ?? @event.StartChildWorkflowExecutionFailedEventAttributes?.InitiatedEventId
        ?? 0;

    /// <summary>Points an outcome at its started event, which has no id until it leaves the buffer.</summary>
    public static void LinkToStart(Run run, HistoryEvent @event)
    {
        if (EndedBy(@event) is not (> 0 and var initiatedEventId)) return;
        var startedEventId = run.Children[initiatedEventId].StartedEventId;
        @event.ChildWorkflowExecutionCompletedEventAttributes?.StartedEventId = startedEventId;
        @event.ChildWorkflowExecutionFailedEventAttributes?.StartedEventId = startedEventId;
        @event.ChildWorkflowExecutionCanceledEventAttributes?.StartedEventId = startedEventId;
        @event.ChildWorkflowExecutionTimedOutEventAttributes?.StartedEventId = startedEventId;
        @event.ChildWorkflowExecutionTerminatedEventAttributes?.StartedEventId = startedEventId;
    }

    /// <summary>
    /// A version 7 UUID that depends only on the event and on the run that wrote it. So a start that is repeated, after
    /// a crash or by a reset run, finds the run that it made the first time. This is part of the stored format.
    /// </summary>
    private static Guid RunIdOfChild(Run parent, HistoryEvent initiated)
    {
        var seed = string.Create(CultureInfo.InvariantCulture, $"{parent.Record.AuthorRunId}/{initiated.EventId}");
        var bytes = SHA256.HashData(Encoding.UTF8.GetBytes(seed)).AsSpan(0, 16);
        var milliseconds = Micros.Of(initiated.EventTime) / Micros.Millisecond;
        BinaryPrimitives.WriteInt64BigEndian(bytes, (milliseconds << 16) | 0x7000 | bytes[7]);
        bytes[8] = (byte)(0x80 | (bytes[8] & 0x3F));
        return new(bytes, bigEndian: true);
    }
}
