using Sostenuto.Core.Activities;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Tests.Activities;

public sealed class AttemptErrorTests
{
    private static Scenario Running(int attempts = 0, double scheduleToClose = 0) => Scenario.InFirstTask()
        .Complete(ScheduleActivity(adjust: a =>
        {
            a.RetryPolicy = new() { MaximumAttempts = attempts, BackoffCoefficient = 1 };
            a.ScheduleToCloseTimeout = Seconds(scheduleToClose);
        }))
        .PollActivity();

    private static Scenario Retry(Scenario run, params string[] errors) =>
        errors.Aggregate(run, (_, error) => run.FailActivity(Error(error)).Pass(1).PollActivity());

    private static string ExhaustedBy(Scenario run) => Assert.Single(run.Facts.OfType<ActivityFailed>()).ExhaustedBy;

    [Fact]
    public void A_success_recovers_from_every_error_before_it()
    {
        var run = Retry(Running(), "A", "B", "A").Reload().CompleteActivity();
        Assert.Equal(["A", "B"], Assert.Single(run.Facts.OfType<ActivitySucceeded>()).EarlierErrorTypes);
    }

    [Fact]
    public void The_last_error_exhausts_the_attempts()
    {
        Assert.Equal("B", ExhaustedBy(Retry(Running(attempts: 3), "B", "A").FailActivity(Error("B"))));
        Assert.Equal("TemporalTimeout:StartToClose", ExhaustedBy(Running(attempts: 2).Pass(31).PollActivity().Pass(30)));
    }

    [Fact]
    public void An_error_that_is_retried_until_time_runs_out_exhausts_it_too()
    {
        Assert.Equal("B", ExhaustedBy(Retry(Running(scheduleToClose: 2), "B").FailActivity(Error("B"))));
        Assert.Equal("B", ExhaustedBy(Retry(Running(scheduleToClose: 9), "A", "B").Pass(9)));
    }

    [Fact]
    public void An_error_that_was_not_retried_exhausts_nothing()
    {
        Assert.Null(ExhaustedBy(Running(attempts: 1).FailActivity()));
        Assert.Null(ExhaustedBy(Retry(Running(attempts: 2), "A").FailActivity(Error(nonRetryable: true))));
        Assert.Null(ExhaustedBy(Retry(Running(scheduleToClose: 9), "A").Pass(9)));
        Assert.Null(ExhaustedBy(Retry(Running(attempts: 3), "A", "A").FailActivity(Error("B"))));
    }

    [Fact]
    public void Time_that_ran_out_while_the_budget_held_the_retry_is_no_fault_of_the_error()
    {
        var run = Retry(Running(scheduleToClose: 9), "A", "A");
        run.RetryBudget = () => run.Now + Micros.Minute;
        Assert.Null(ExhaustedBy(run.FailActivity(Error("A")).Pass(9)));
    }
}
