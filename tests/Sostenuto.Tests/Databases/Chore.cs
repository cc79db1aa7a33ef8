namespace Sostenuto.Tests.Databases;

/// <summary>Has activities, a timer and a child, and then waits to be released, so that any backup catches it open.</summary>
[Workflow]
public sealed class Chore
{
    private bool _isReleased;

    [Activity]
    public static int AddOne(int number) => number + 1;

    [WorkflowRun]
    public async Task<int> RunAsync(int number)
    {
        var options = new ActivityOptions { StartToCloseTimeout = Seconds(3), RetryPolicy = new() { MaximumAttempts = 20 } };
        number = await Workflow.ExecuteActivityAsync(() => AddOne(number), options);
        await Workflow.DelayAsync(20);
        number += await Workflow.ExecuteChildWorkflowAsync((Counter c) => c.RunAsync(), new() { TaskTimeout = Seconds(3) });
        number = await Workflow.ExecuteActivityAsync(() => AddOne(number), options);
        await Workflow.WaitConditionAsync(() => _isReleased);
        return number;
    }

    [WorkflowSignal]
    public Task ReleaseAsync() => Task.FromResult(_isReleased = true);
}
