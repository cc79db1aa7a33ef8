using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.TaskQueue.V1;

namespace Sostenuto.Bench.Bare;

internal static class Commands
{
    public static Command Activity(int id, TaskQueue queue, Payloads input, bool isEager) => new()
    {
        CommandType = CommandType.ScheduleActivityTask,
        ScheduleActivityTaskCommandAttributes = new()
        {
            ActivityId = $"{id}",
            ActivityType = new() { Name = "Step" },
            TaskQueue = queue,
            Input = input,
            StartToCloseTimeout = new() { Seconds = 30 },
            RequestEagerExecution = isEager,
        },
    };

    public static Command Sleep(TimeSpan time) => new()
    {
        CommandType = CommandType.StartTimer,
        StartTimerCommandAttributes = new() { TimerId = "1", StartToFireTimeout = time.ToDuration() },
    };

    public static Command Complete(Payloads? result = null) => new()
    {
        CommandType = CommandType.CompleteWorkflowExecution,
        CompleteWorkflowExecutionCommandAttributes = new() { Result = result },
    };

    public static Command Fail() => new()
    {
        CommandType = CommandType.FailWorkflowExecution,
        FailWorkflowExecutionCommandAttributes = new() { Failure = new() { Message = "As planned." } },
    };
}
