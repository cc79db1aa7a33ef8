using Google.Protobuf.WellKnownTypes;
using Sostenuto.Engine.RetryAudit;
using Sostenuto.Server.Rpc;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Retries;

public abstract class RetryTest : ServerTest
{
    private int _workflows;

    protected static RetryPolicy Sound(int attempts = 5, double initial = 1) => new()
    {
        MaximumAttempts = attempts,
        InitialInterval = Seconds(initial).ToDuration(),
        MaximumInterval = Seconds(30).ToDuration(),
        NonRetryableErrorTypes = { "NotFoundError" },
    };

    protected static Command Activity(string type, RetryPolicy policy, int id = 0)
    {
        var command = ManualWorker.Activity($"{type} {id}");
        command.ScheduleActivityTaskCommandAttributes.ActivityType.Name = type;
        command.ScheduleActivityTaskCommandAttributes.RetryPolicy = policy;
        return command;
    }

    protected Task<WorkflowHandle> ScheduleAsync(params Command[] activities) =>
        Manual.StartWithAsync($"workflow {++_workflows}", activities);

    /// <summary>Takes the next activity task, and fails it with the error type or, if that is null, completes it.</summary>
    protected async Task<PollActivityTaskQueueResponse> AttemptAsync(string error)
    {
        var task = await Manual.PollActivityAsync();
        await (error is null ? Manual.CompleteActivityAsync(task.TaskToken) : Manual.FailActivityAsync(task.TaskToken, error));
        return task;
    }

    internal async Task<GetRetryAuditResponse> AuditAsync(TimeSpan? since = null, string space = "default")
    {
        var request = new GetRetryAuditRequest { Namespace = space };
        if (since is { } ago) request.SinceMicrosAgo = (long)ago.TotalMicroseconds;
        using var grpc = new RawGrpc(Address);
        return GetRetryAuditResponse.Parser.ParseFrom(
            await grpc.SendAsync(AdminService.Name, "GetRetryAudit", request.ToByteArray(), default));
    }
}
