using Google.Protobuf.WellKnownTypes;
using Sostenuto.Core.Chains;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Failure.V1;
using Temporalio.Api.Protocol.V1;
using Temporalio.Api.Update.V1;

namespace Sostenuto.Core.Tests.Support;

/// <summary>Commands and other messages, in a word each.</summary>
internal static class Make
{
    public static Duration Seconds(double seconds) => Duration.FromTimeSpan(TimeSpan.FromSeconds(seconds));

    public static Payload Json(string json) =>
        new() { Metadata = { ["encoding"] = ByteString.CopyFromUtf8("json/plain") }, Data = ByteString.CopyFromUtf8(json) };

    public static Payloads Text(string text) => new() { Payloads_ = { Json(text) } };

    public static Failure Error(string type = "Boom", bool nonRetryable = false, Duration nextRetryDelay = null) => new()
    {
        Message = type,
        ApplicationFailureInfo = new() { Type = type, NonRetryable = nonRetryable, NextRetryDelay = nextRetryDelay },
    };

    public static Command ScheduleActivity(string id = "a", Action<ScheduleActivityTaskCommandAttributes> adjust = null)
    {
        var attributes = new ScheduleActivityTaskCommandAttributes
        {
            ActivityId = id,
            ActivityType = new() { Name = "Work" },
            StartToCloseTimeout = Seconds(30),
        };
        adjust?.Invoke(attributes);
        return new() { CommandType = CommandType.ScheduleActivityTask, ScheduleActivityTaskCommandAttributes = attributes };
    }

    public static Command CancelActivity(long scheduledEventId) => new()
    {
        CommandType = CommandType.RequestCancelActivityTask,
        RequestCancelActivityTaskCommandAttributes = new() { ScheduledEventId = scheduledEventId },
    };

    public static Command StartTimer(string id, double seconds) => new()
    {
        CommandType = CommandType.StartTimer,
        StartTimerCommandAttributes = new() { TimerId = id, StartToFireTimeout = Seconds(seconds) },
    };

    public static Command CancelTimer(string id) => new()
    {
        CommandType = CommandType.CancelTimer,
        CancelTimerCommandAttributes = new() { TimerId = id },
    };

    public static Command Marker(string name = "m") =>
        new() { CommandType = CommandType.RecordMarker, RecordMarkerCommandAttributes = new() { MarkerName = name } };

    public static Command UpsertMemo(string key, string json) => new()
    {
        CommandType = CommandType.ModifyWorkflowProperties,
        ModifyWorkflowPropertiesCommandAttributes = new() { UpsertedMemo = new() { Fields = { [key] = Json(json) } } },
    };

    public static Command CompleteWorkflow(string result = "1") => new()
    {
        CommandType = CommandType.CompleteWorkflowExecution,
        CompleteWorkflowExecutionCommandAttributes = new() { Result = Text(result) },
    };

    public static Command FailWorkflow() => new()
    {
        CommandType = CommandType.FailWorkflowExecution,
        FailWorkflowExecutionCommandAttributes = new() { Failure = Error() },
    };

    public static Command CancelWorkflow() =>
        new() { CommandType = CommandType.CancelWorkflowExecution, CancelWorkflowExecutionCommandAttributes = new() };

    public static Command ContinueAsNewRun() => new()
    {
        CommandType = CommandType.ContinueAsNewWorkflowExecution,
        ContinueAsNewWorkflowExecutionCommandAttributes = new() { Input = Text("2") },
    };

    public static Command StartChild(string id = "child", ParentClosePolicy policy = default) => new()
    {
        CommandType = CommandType.StartChildWorkflowExecution,
        StartChildWorkflowExecutionCommandAttributes = new()
        {
            WorkflowId = id,
            WorkflowType = new() { Name = "Child" },
            ParentClosePolicy = policy,
        },
    };

    public static Command SignalOther(string id = "other") => new()
    {
        CommandType = CommandType.SignalExternalWorkflowExecution,
        SignalExternalWorkflowExecutionCommandAttributes = new() { Execution = new() { WorkflowId = id }, SignalName = "poke" },
    };

    public static Command CancelOther(string id = "other") => new()
    {
        CommandType = CommandType.RequestCancelExternalWorkflowExecution,
        RequestCancelExternalWorkflowExecutionCommandAttributes = new() { WorkflowId = id },
    };

    public static ChainOutcome Completion(string firstRunId) => new(
        firstRunId,
        new() { WorkflowId = "child", RunId = firstRunId },
        new() { WorkflowExecutionCompletedEventAttributes = new() { Result = Text("7") } });

    public static UpdateWorkflowExecutionRequest UpdateCall(string id) =>
        new() { Request = new() { Meta = new() { UpdateId = id }, Input = new() { Name = "change", Args = Text("1") } } };

    public static Message Accepts(string id) => Envelope(id, new Acceptance { AcceptedRequestMessageId = $"{id}/request" });

    public static Message Rejects(string id) => Envelope(id, new Rejection { Failure = Error("Invalid") });

    public static Message Responds(string id) => Envelope(id, new Response { Outcome = new() { Success = Text("3") } });

    public static Command Pointer(Message message) =>
        new() { CommandType = CommandType.ProtocolMessage, ProtocolMessageCommandAttributes = new() { MessageId = message.Id } };

    private static Message Envelope(string id, IMessage body) =>
        new() { Id = $"{id}/{body.Descriptor.Name}", ProtocolInstanceId = id, Body = Any.Pack(body) };
}
