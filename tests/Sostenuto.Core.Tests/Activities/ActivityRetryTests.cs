using Temporalio.Api.Common.V1;

namespace Sostenuto.Core.Tests.Activities;

public sealed class ActivityRetryTests
{
    private static Scenario Running(RetryPolicy policy, double scheduleToClose = 0) => Scenario.InFirstTask()
        .Complete(ScheduleActivity(adjust: a => (a.RetryPolicy, a.ScheduleToCloseTimeout) = (policy, Seconds(scheduleToClose))))
        .PollActivity();

    private static void AssertRetriedAfter(Scenario run, double seconds)
    {
        Assert.Empty(run.WritesNothing().Pass(seconds - 0.001).World.Backlog);
        run.Pass(0.001).PollActivity().WritesNothing();
    }

    private static void AssertFailedFor(Scenario run, RetryState state)
    {
        run.Writes(ActivityTaskStarted, ActivityTaskFailed, WorkflowTaskScheduled);
        Assert.Equal(state, run.Last(ActivityTaskFailed).ActivityTaskFailedEventAttributes.RetryState);
    }

    [Fact]
    public void Without_a_policy_the_interval_doubles_from_one_second_to_a_hundred()
    {
        var run = Running(policy: null);
        foreach (var interval in new[] { 1, 2, 4, 8, 16, 32, 64, 100, 100 }) AssertRetriedAfter(run.FailActivity(), interval);
    }

    [Fact]
    public void The_policy_sets_the_backoff_and_the_number_of_attempts()
    {
        var run = Running(new()
        {
            InitialInterval = Seconds(2),
            BackoffCoefficient = 3,
            MaximumInterval = Seconds(10),
            MaximumAttempts = 4,
        });
        foreach (var interval in new[] { 2, 6, 10 }) AssertRetriedAfter(run.FailActivity(Error("Earlier")), interval);
        AssertFailedFor(run.FailActivity(), RetryState.MaximumAttemptsReached);

        var started = run.Last(ActivityTaskStarted).ActivityTaskStartedEventAttributes;
        Assert.Equal((4, "Earlier"), (started.Attempt, started.LastFailure.Message));
    }

    [Fact]
    public void A_next_retry_delay_overrides_the_maximum_interval() =>
        AssertRetriedAfter(Running(new() { MaximumInterval = Seconds(2) }).FailActivity(Error(nextRetryDelay: Seconds(50))), 50);

    [Fact]
    public void The_non_retryable_flag_ends_the_activity() =>
        AssertFailedFor(Running(policy: null).FailActivity(Error(nonRetryable: true)), RetryState.NonRetryableFailure);

    [Fact]
    public void A_listed_type_ends_the_activity_but_only_as_the_outermost_failure()
    {
        var run = Running(new() { NonRetryableErrorTypes = { "Fatal" } });
        AssertRetriedAfter(run.FailActivity(new(Error("Wrapper")) { Cause = Error("Fatal") }), 1);
        AssertFailedFor(run.FailActivity(Error("Fatal")), RetryState.NonRetryableFailure);
    }

    [Fact]
    public void No_attempt_is_scheduled_beyond_the_schedule_to_close_timeout() =>
        AssertFailedFor(Running(new() { InitialInterval = Seconds(20) }, scheduleToClose: 10).FailActivity(), RetryState.Timeout);

    [Fact]
    public void A_request_to_cancel_stops_the_retries() =>
        AssertFailedFor(
            Running(policy: null).Signal().PollTask().Complete(CancelActivity(5)).FailActivity(), RetryState.CancelRequested);

    [Fact]
    public void The_token_of_an_earlier_attempt_is_stale()
    {
        var run = Running(policy: null);
        var first = Scenario.Holder(run.Activity);
        run.FailActivity();
        Scenario.Refused(RefusalCode.NotFound, () => run.CompleteActivity(first));
        run.Pass(1).PollActivity();
        Scenario.Refused(RefusalCode.NotFound, () => run.CompleteActivity(first));
    }

    [Fact]
    public void Describing_the_run_shows_the_attempt_to_come_and_why()
    {
        var run = Running(new() { InitialInterval = Seconds(7) }).FailActivity(new(Error()) { StackTrace = new('s', 100_000) });
        var pending = run.Description.PendingActivities.Single();
        Assert.Equal(
            (2, "Boom", Seconds(7)),
            (pending.Attempt, pending.LastFailure.ApplicationFailureInfo.Type, pending.CurrentRetryInterval));
        Assert.InRange(pending.LastFailure.CalculateSize(), 1, 4096);
    }
}
