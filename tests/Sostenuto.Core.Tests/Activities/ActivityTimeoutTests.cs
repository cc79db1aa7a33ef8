using Temporalio.Api.Command.V1;
using Temporalio.Api.Failure.V1;

namespace Sostenuto.Core.Tests.Activities;

public sealed class ActivityTimeoutTests
{
    private static Scenario Scheduled(Action<ScheduleActivityTaskCommandAttributes> adjust) =>
        Scenario.InFirstTask().Complete(ScheduleActivity(adjust: adjust));

    private static Failure AssertTimedOut(Scenario run, TimeoutType type, RetryState state)
    {
        var timedOut = run.Last(ActivityTaskTimedOut).ActivityTaskTimedOutEventAttributes;
        Assert.Equal((type, state), (timedOut.Failure.TimeoutFailureInfo.TimeoutType, timedOut.RetryState));
        return timedOut.Failure;
    }

    [Fact]
    public void Schedule_to_start_is_never_retried_and_counts_from_the_end_of_each_backoff()
    {
        var run = Scheduled(a => a.ScheduleToStartTimeout = Seconds(5))
            .Pass(4).PollActivity().FailActivity()
            .Pass(5.9).WritesNothing()
            .Pass(0.1).Writes(ActivityTaskTimedOut, WorkflowTaskScheduled);
        Assert.Equal("Boom", AssertTimedOut(run, TimeoutType.ScheduleToStart, RetryState.Timeout).Cause.Message);
    }

    [Fact]
    public void Start_to_close_is_retried()
    {
        var run = Scheduled(a => a.RetryPolicy = new() { MaximumAttempts = 2 })
            .PollActivity().Pass(31).WritesNothing()
            .PollActivity().Pass(30).Writes(ActivityTaskStarted, ActivityTaskTimedOut, WorkflowTaskScheduled);
        AssertTimedOut(run, TimeoutType.StartToClose, RetryState.MaximumAttemptsReached);
    }

    [Fact]
    public void A_timeout_can_be_listed_as_non_retryable() => AssertTimedOut(
        Scheduled(a => a.RetryPolicy = new() { NonRetryableErrorTypes = { "TemporalTimeout:StartToClose" } })
            .PollActivity().Pass(30),
        TimeoutType.StartToClose,
        RetryState.NonRetryableFailure);

    [Fact]
    public void Schedule_to_close_spans_all_attempts() => AssertTimedOut(
        Scheduled(a => a.ScheduleToCloseTimeout = Seconds(40))
            .PollActivity().Pass(31).PollActivity().Pass(8.9).WritesNothing().Pass(0.1),
        TimeoutType.ScheduleToClose,
        RetryState.Timeout);

    [Fact]
    public void A_timeout_that_leaves_no_time_to_retry_counts_as_schedule_to_close() => AssertTimedOut(
        Scheduled(a => a.ScheduleToCloseTimeout = Seconds(30.5)).PollActivity().Pass(30),
        TimeoutType.ScheduleToClose,
        RetryState.Timeout);

    [Fact]
    public void Heartbeats_put_off_their_timeout_and_pass_their_details_on()
    {
        var run = Scheduled(a => (a.HeartbeatTimeout, a.RetryPolicy) = (Seconds(3), new() { MaximumAttempts = 2 }))
            .PollActivity();
        for (var i = 0; i < 5; i++) Assert.False(run.Pass(2).Heartbeat(Text($"{i}")));

        run.Pass(3 + 1).PollActivity();
        Assert.Equal((2, Text("4")), (run.Activity.Attempt, run.Activity.HeartbeatDetails));
        var failure = AssertTimedOut(run.Pass(3), TimeoutType.Heartbeat, RetryState.MaximumAttemptsReached);
        Assert.Equal(Text("4"), failure.TimeoutFailureInfo.LastHeartbeatDetails);
    }

    [Fact]
    public void The_run_timeout_fills_and_caps_the_others()
    {
        var scheduled = Scenario.InFirstTask(s => s.WorkflowRunTimeout = Seconds(20))
            .Complete(ScheduleActivity(adjust: a => a.HeartbeatTimeout = Seconds(25)))
            .Last(ActivityTaskScheduled).ActivityTaskScheduledEventAttributes;
        Assert.All(
            [
                scheduled.ScheduleToCloseTimeout,
                scheduled.ScheduleToStartTimeout,
                scheduled.StartToCloseTimeout,
                scheduled.HeartbeatTimeout,
            ],
            timeout => Assert.Equal(Seconds(20), timeout));
    }

    [Fact]
    public void Unset_timeouts_reach_the_worker_as_zero()
    {
        var task = Scheduled(null).PollActivity().Activity;
        Assert.Equal((Seconds(0), Seconds(0)), (task.ScheduleToCloseTimeout, task.HeartbeatTimeout));
    }

    [Fact]
    public void An_only_attempt_with_only_schedule_to_close_runs_into_that_timeout()
    {
        var run = Scheduled(a =>
            {
                (a.ScheduleToCloseTimeout, a.StartToCloseTimeout) = (Seconds(5), null);
                a.RetryPolicy = new() { MaximumAttempts = 1 };
            })
            .PollActivity().Pass(5).Writes(ActivityTaskStarted, ActivityTaskTimedOut, WorkflowTaskScheduled);
        AssertTimedOut(run, TimeoutType.ScheduleToClose, RetryState.Timeout);
    }
}
