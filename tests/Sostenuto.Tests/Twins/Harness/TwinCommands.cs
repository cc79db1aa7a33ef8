using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.Command.V1;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>The commands of a workflow task, as an SDK would fill them in. Each takes a function that changes it.</summary>
internal static class TwinCommands
{
    public static T With<T>(this T message, Action<T> change) where T : IMessage
    {
        change?.Invoke(message);
        return message;
    }

    public static Duration Lasting(double seconds) => Seconds(seconds).ToDuration();

    public static Temporalio.Api.Failure.V1.Failure Error(string type = "Declined", bool isFinal = false) =>
        new() { Message = "It failed.", ApplicationFailureInfo = new() { Type = type, NonRetryable = isFinal } };

    public static Command Timer(string id = "timer", double seconds = 3600) => new()
    {
        CommandType = CommandType.StartTimer,
        StartTimerCommandAttributes = new() { TimerId = id, StartToFireTimeout = Lasting(seconds) },
    };

    public static Command CancelTimer(string id = "timer") =>
        new() { CommandType = CommandType.CancelTimer, CancelTimerCommandAttributes = new() { TimerId = id } };

    public static Command Activity(
        TwinWorkflow workflow, string id = "activity", Action<ScheduleActivityTaskCommandAttributes> change = null) => new()
        {
            CommandType = CommandType.ScheduleActivityTask,
            ScheduleActivityTaskCommandAttributes = new ScheduleActivityTaskCommandAttributes
            {
                ActivityId = id,
                ActivityType = new() { Name = "Charge" },
                TaskQueue = workflow.Queue,
                Input = Text(id),
                StartToCloseTimeout = Lasting(3600),
            }.With(change),
        };

    public static Command CancelActivity(long scheduledEventId) => new()
    {
        CommandType = CommandType.RequestCancelActivityTask,
        RequestCancelActivityTaskCommandAttributes = new() { ScheduledEventId = scheduledEventId },
    };

    public static Command Marker() => new()
    {
        CommandType = CommandType.RecordMarker,
        RecordMarkerCommandAttributes = new() { MarkerName = "marker", Details = { ["data"] = Text("noted") } },
    };

    public static Command Memo(string key, Temporalio.Api.Common.V1.Payload value) => new()
    {
        CommandType = CommandType.ModifyWorkflowProperties,
        ModifyWorkflowPropertiesCommandAttributes = new() { UpsertedMemo = new() { Fields = { [key] = value } } },
    };

    public static Command Child(TwinWorkflow child, Action<StartChildWorkflowExecutionCommandAttributes> change = null) => new()
    {
        CommandType = CommandType.StartChildWorkflowExecution,
        StartChildWorkflowExecutionCommandAttributes = new StartChildWorkflowExecutionCommandAttributes
        {
            WorkflowId = child.Id,
            WorkflowType = new() { Name = "Shipment" },
            TaskQueue = child.Queue,
            Input = Text("child"),
        }.With(change),
    };

    public static Command SignalExternal(TwinWorkflow target) => new()
    {
        CommandType = CommandType.SignalExternalWorkflowExecution,
        SignalExternalWorkflowExecutionCommandAttributes =
            new() { Execution = target.Execution, SignalName = "external", Input = Text("external") },
    };

    public static Command CancelExternal(TwinWorkflow target) => new()
    {
        CommandType = CommandType.RequestCancelExternalWorkflowExecution,
        RequestCancelExternalWorkflowExecutionCommandAttributes = new() { WorkflowId = target.Id, Reason = "unwanted" },
    };

    public static Command ContinueAsNew(Action<ContinueAsNewWorkflowExecutionCommandAttributes> change = null) => new()
    {
        CommandType = CommandType.ContinueAsNewWorkflowExecution,
        ContinueAsNewWorkflowExecutionCommandAttributes =
            new ContinueAsNewWorkflowExecutionCommandAttributes { Input = Text("again") }.With(change),
    };

    public static Command Finish() => new()
    {
        CommandType = CommandType.CompleteWorkflowExecution,
        CompleteWorkflowExecutionCommandAttributes = new() { Result = Text("result") },
    };

    public static Command Fail(bool isFinal = false) => new()
    {
        CommandType = CommandType.FailWorkflowExecution,
        FailWorkflowExecutionCommandAttributes = new() { Failure = Error(isFinal: isFinal) },
    };

    public static Command Canceled() => new()
    {
        CommandType = CommandType.CancelWorkflowExecution,
        CancelWorkflowExecutionCommandAttributes = new() { Details = Text("canceled") },
    };
}
