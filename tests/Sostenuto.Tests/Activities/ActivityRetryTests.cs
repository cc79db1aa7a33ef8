namespace Sostenuto.Tests.Activities;

public sealed class ActivityRetryTests : ActivityTest
{
    [ServerFact]
    public async Task Attempts_back_off_up_to_the_maximum_interval_until_one_succeeds()
    {
        var workflow = await StartAsync(
            new(Retry: new() { InitialInterval = Seconds(2), BackoffCoefficient = 3, MaximumInterval = Seconds(10) }),
            () => Context.Info.Attempt < 4 ? throw new ApplicationFailureException("not yet") : Task.FromResult("done"));
        await PassBackoffAsync(workflow, attempt: 2, seconds: 2);
        await PassBackoffAsync(workflow, attempt: 3, seconds: 6);
        await PassBackoffAsync(workflow, attempt: 4, seconds: 10);

        Assert.Equal("done", await workflow.GetResultAsync());
        var started = (await workflow.EventAsync(EventType.ActivityTaskStarted)).ActivityTaskStartedEventAttributes;
        Assert.Equal((4, "not yet"), (started.Attempt, started.LastFailure.Message));
    }

    [ServerFact]
    public async Task A_failure_may_set_its_own_delay_and_the_attempts_run_out()
    {
        var workflow = await StartAsync(
            new(Retry: new() { MaximumAttempts = 2 }),
            () => throw new ApplicationFailureException("busy", nextRetryDelay: TimeSpan.FromHours(3)));
        await PassBackoffAsync(workflow, attempt: 2, seconds: 3 * 3600);
        Assert.Equal(
            "busy",
            (await ActivityFailureAsync<ApplicationFailureException>(workflow, RetryState.MaximumAttemptsReached)).Message);
    }

    [ServerTheory]
    [InlineData("Listed", false)]
    [InlineData("Flagged", true)]
    public async Task A_non_retryable_failure_ends_the_activity(string type, bool flag)
    {
        var workflow = await StartAsync(
            new(Retry: new() { NonRetryableErrorTypes = ["Listed"] }),
            () => throw new ApplicationFailureException("never", type, nonRetryable: flag));
        Assert.Equal(
            type,
            (await ActivityFailureAsync<ApplicationFailureException>(workflow, RetryState.NonRetryableFailure)).ErrorType);
    }

    [ServerFact]
    public async Task Heartbeat_details_reach_the_next_attempt_across_a_restart()
    {
        var workflow = await StartAsync(new(), async () =>
        {
            if (Context.Info.Attempt > 1) return await Context.Info.HeartbeatDetailAtAsync<string>(0);
            Context.Heartbeat("halfway");
            throw new ApplicationFailureException("crash");
        });
        await UntilAsync(async () => (await workflow.PendingActivityAsync())?.Attempt == 2);
        await RestartAsync();
        await PassBackoffAsync(workflow, attempt: 2, seconds: 1);
        Assert.Equal("halfway", await workflow.GetResultAsync());
    }

    [ServerFact]
    public async Task A_bad_policy_fails_the_workflow_task_with_the_name_of_the_field()
    {
        var workflow = await StartAsync(
            new(Retry: new() { InitialInterval = Seconds(5), MaximumInterval = Seconds(1) }), LeaveOpen);
        var failed = (await workflow.EventAsync(EventType.WorkflowTaskFailed)).WorkflowTaskFailedEventAttributes;
        Assert.Equal(WorkflowTaskFailedCause.BadScheduleActivityAttributes, failed.Cause);
        Assert.Contains("retry_policy.maximum_interval", failed.Failure.Message);
    }
}
