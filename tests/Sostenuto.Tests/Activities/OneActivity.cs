using Temporalio.Common;

namespace Sostenuto.Tests.Activities;

/// <summary>Runs the activity called Work with the given options. A signal cancels it.</summary>
[Workflow]
public sealed class OneActivity
{
    public sealed record Plan(
        int StartToClose = 3600,
        int ScheduleToClose = 0,
        int ScheduleToStart = 0,
        int Heartbeat = 0,
        RetryPolicy Retry = null,
        string Queue = null);

    private bool _cancel;

    [WorkflowRun]
    public async Task<string> RunAsync(Plan plan)
    {
        using var cancellation = new CancellationTokenSource();
        var work = Workflow.ExecuteActivityAsync<string>("Work", ["input"], new()
        {
            ActivityId = "work",
            TaskQueue = plan.Queue,
            StartToCloseTimeout = Optional(plan.StartToClose),
            ScheduleToCloseTimeout = Optional(plan.ScheduleToClose),
            ScheduleToStartTimeout = Optional(plan.ScheduleToStart),
            HeartbeatTimeout = Optional(plan.Heartbeat),
            RetryPolicy = plan.Retry,
            CancellationToken = cancellation.Token,
            CancellationType = ActivityCancellationType.WaitCancellationCompleted,
        });
        await Workflow.WaitConditionAsync(() => _cancel || work.IsCompleted);
        cancellation.Cancel();
        return await work;
    }

    [WorkflowSignal]
    public Task CancelAsync() => Task.FromResult(_cancel = true);

    private static TimeSpan? Optional(int seconds) => seconds == 0 ? null : Seconds(seconds);
}
