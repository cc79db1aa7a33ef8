using Temporalio.Api.Command.V1;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.WorkflowService.V1;
using Temporalio.Exceptions;

namespace Sostenuto.Bench.Support;

/// <summary>Calls made through the stock SDK's raw service, so that no retry hides a refusal.</summary>
internal static class Traffic
{
    public const string Queue = "bench";

    private static readonly RpcOptions Once = new() { Retry = false };

    /// <summary>Starts a workflow. Returns the message if a limit refuses that.</summary>
    public static async Task<string?> TryStartAsync(this TemporalClient client, string fairnessKey = "")
    {
        try
        {
            var request = new StartWorkflowExecutionRequest
            {
                Namespace = client.Options.Namespace,
                WorkflowId = $"{Guid.CreateVersion7()}",
                WorkflowType = new() { Name = nameof(Trivial) },
                TaskQueue = new() { Name = Queue },
                Priority = new() { FairnessKey = fairnessKey },
            };
            await client.WorkflowService.StartWorkflowExecutionAsync(request, Once);
            return null;
        }
        catch (RpcException refusal) when (refusal.Code == RpcException.StatusCode.ResourceExhausted)
        {
            return refusal.Message;
        }
    }

    /// <summary>Adds an activity task, in a workflow that has no other, by playing the worker of that workflow.</summary>
    public static async Task ScheduleActivityAsync(this TemporalClient client)
    {
        var space = client.Options.Namespace;
        await client.TryStartAsync();
        var task = await client.WorkflowService.PollWorkflowTaskQueueAsync(
            new() { Namespace = space, TaskQueue = new() { Name = Queue } });
        var command = new Command
        {
            CommandType = CommandType.ScheduleActivityTask,
            ScheduleActivityTaskCommandAttributes = new()
            {
                ActivityId = "work",
                ActivityType = new() { Name = "Work" },
                StartToCloseTimeout = new() { Seconds = 3_600 },
                RetryPolicy = new() { MaximumAttempts = 1 },
            },
        };
        await client.WorkflowService.RespondWorkflowTaskCompletedAsync(
            new() { Namespace = space, TaskToken = task.TaskToken, Commands = { command } });
    }

    public static Task LimitActivitiesAsync(this TemporalClient client, float? rate) =>
        client.WorkflowService.UpdateTaskQueueConfigAsync(new()
        {
            Namespace = client.Options.Namespace,
            TaskQueue = Queue,
            TaskQueueType = TaskQueueType.Activity,
            UpdateQueueRateLimit = new() { RateLimit = rate is { } limit ? new() { RequestsPerSecond = limit } : null },
        });
}
