using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Dispatch;

/// <summary>Tests of what the activity queue hands out.</summary>
public abstract class QueueTest : ServerTest
{
    protected static Command[] Activities(int count, string prefix = "", Priority priority = null, bool eager = false) =>
    [
        .. Enumerable.Range(0, count).Select(i =>
        {
            var command = ManualWorker.Activity($"{prefix}{i}");
            command.ScheduleActivityTaskCommandAttributes.Priority = priority;
            command.ScheduleActivityTaskCommandAttributes.RequestEagerExecution = eager;
            return command;
        }),
    ];

    protected static UpdateTaskQueueConfigRequest.Types.RateLimitUpdate Rate(float? rate) =>
        new() { RateLimit = rate is null ? null : new() { RequestsPerSecond = rate.Value }, Reason = "why" };

    protected Task<UpdateTaskQueueConfigResponse> UpdateAsync(UpdateTaskQueueConfigRequest request)
    {
        (request.Namespace, request.TaskQueue, request.Identity) = ("default", Queue, "operator");
        if (request.TaskQueueType == TaskQueueType.Unspecified) request.TaskQueueType = TaskQueueType.Activity;
        return Service.UpdateTaskQueueConfigAsync(request);
    }

    protected Task<DescribeTaskQueueResponse> DescribeAsync() => Service.DescribeTaskQueueAsync(new()
    {
        Namespace = "default",
        TaskQueue = new() { Name = Queue },
        TaskQueueType = TaskQueueType.Activity,
        ReportStats = true,
        ReportConfig = true,
    });

    protected Task<PollActivityTaskQueueResponse> PollAsync(double? rate = null, string worker = "", int target = 0) =>
        Service.PollActivityTaskQueueAsync(new()
        {
            Namespace = "default",
            TaskQueue = new() { Name = Queue },
            Identity = worker,
            WorkerInstanceKey = worker,
            TaskQueueMetadata = new() { MaxTasksPerSecond = rate },
            PollerPoolInfo = new() { TargetPollers = target },
        });

    /// <summary>Returns a poll once the queue has seen it.</summary>
    protected async Task<Task<PollActivityTaskQueueResponse>> OpenPollAsync(string worker, double? rate = null, int target = 0)
    {
        var poll = PollAsync(rate, worker, target);
        await UntilAsync(async () => poll.IsCompleted || (await DescribeAsync()).Pollers.Any(p => p.Identity == worker));
        return poll;
    }

    protected Task ShutDownAsync(string worker) =>
        Service.ShutdownWorkerAsync(new() { Namespace = "default", WorkerInstanceKey = worker });

    protected async Task<List<string>> ServeAsync(int count, double? rate = null)
    {
        var served = new List<string>();
        while (served.Count < count) served.Add((await PollAsync(rate)).ActivityId);
        return served;
    }

    /// <summary>Takes so many tasks, and checks that a further poll is left waiting until its worker shuts down.</summary>
    protected async Task<List<string>> ServeExactlyAsync(int count, double? rate = null)
    {
        var (served, worker) = (await ServeAsync(count, rate), $"{Guid.NewGuid()}");
        var further = await OpenPollAsync(worker, rate);
        await ShutDownAsync(worker);
        Assert.Equal(new(), await further);
        Assert.DoesNotContain("", served);
        return served;
    }
}
