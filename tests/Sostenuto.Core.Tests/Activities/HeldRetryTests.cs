using Sostenuto.Core.Activities;
using Sostenuto.Core.Time;
using Temporalio.Api.Command.V1;

namespace Sostenuto.Core.Tests.Activities;

public sealed class HeldRetryTests
{
    private const long Scheduled = 5;

    /// <summary>The second attempt came due a second after the first began, and the budget holds it for 20 more.</summary>
    private static Scenario Held(Action<ScheduleActivityTaskCommandAttributes> adjust = null)
    {
        var run = Scenario.InFirstTask().Complete(ScheduleActivity(adjust: adjust)).PollActivity().FailActivity();
        run.RetryBudget = () => run.Now + (20 * Micros.Second);
        Assert.Empty(run.Pass(1).WritesNothing().World.Backlog);
        return run;
    }

    private static bool Admit(Scenario run)
    {
        var admitted = false;
        run.Step(step => admitted = HeldRetries.Admit(step, Scheduled));
        return admitted;
    }

    [Fact]
    public void Waiting_costs_no_attempt_and_is_counted_once()
    {
        var run = Held(a => a.RetryPolicy = new() { MaximumAttempts = 2 }).Pass(100).Reload();
        Assert.Empty(run.World.Backlog);
        Assert.Equal((true, false), (Admit(run), Admit(run)));
        Assert.Equal(2, run.PollActivity().Activity.Attempt);
        Assert.Single(run.Facts.OfType<RetryHeld>());
    }

    [Fact]
    public void A_retry_that_nobody_admits_asks_again_by_itself()
    {
        var run = Held();
        run.RetryBudget = () => null;
        Assert.Empty(run.Pass(19).World.Backlog);
        Assert.Single(run.Pass(1).World.Backlog);
    }

    [Fact]
    public void A_late_admission_does_not_cut_the_next_backoff_short()
    {
        var run = Held();
        run.RetryBudget = () => null;
        Assert.False(Admit(run.Pass(20).PollActivity().FailActivity()));
    }

    [Fact]
    public void Schedule_to_close_ends_the_wait()
    {
        var run = Held(a => a.ScheduleToCloseTimeout = Seconds(10)).Pass(8).WritesNothing();
        Assert.False(Admit(run.Stall(1)));
        var failure = run.Pass(0).Writes(ActivityTaskTimedOut, WorkflowTaskScheduled)
            .Last(ActivityTaskTimedOut).ActivityTaskTimedOutEventAttributes.Failure;
        Assert.Equal((TimeoutType.ScheduleToClose, "Boom"), (failure.TimeoutFailureInfo.TimeoutType, failure.Cause.Message));
    }

    [Fact]
    public void Schedule_to_start_counts_from_the_admission()
    {
        var run = Held(a => a.ScheduleToStartTimeout = Seconds(5)).Pass(15).WritesNothing();
        Assert.True(Admit(run));
        run.Pass(4).WritesNothing().Pass(1).Writes(ActivityTaskTimedOut, WorkflowTaskScheduled);
    }

    [Fact]
    public void A_held_retry_is_cancelled_at_once()
    {
        var run = Held().Signal().PollTask().Complete(CancelActivity(Scheduled))
            .Writes(WorkflowTaskCompleted, ActivityTaskCancelRequested, ActivityTaskCanceled, WorkflowTaskScheduled);
        Assert.False(Admit(run));
    }

    [Fact]
    public void A_paused_retry_takes_no_turn_and_asks_again_when_it_is_unpaused()
    {
        var run = Held().Step(step => ActivityControl.Pause(step, new() { Id = "a" }));
        Assert.False(Admit(run));
        Assert.Empty(run.Step(step => ActivityControl.Unpause(step, new() { Id = "a" })).World.Backlog);
        Assert.True(Admit(run));
    }
}
