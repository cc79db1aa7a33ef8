using Sostenuto.Core.Time;

namespace Sostenuto.Core.Tests.Timers;

public sealed class TimerTests
{
    [Fact]
    public void A_timer_fires_when_it_is_due_and_not_before() => Scenario.InFirstTask()
        .Complete(StartTimer("t", 60)).Writes(WorkflowTaskCompleted, TimerStarted)
        .Pass(59.999).WritesNothing()
        .Pass(0.001).Writes(TimerFired, WorkflowTaskScheduled);

    [Fact]
    public void A_timer_of_no_length_fires_at_once() => Scenario.InFirstTask()
        .Complete(StartTimer("t", 0))
        .Pass(0).Writes(TimerFired, WorkflowTaskScheduled);

    [Fact]
    public void A_cancelled_timer_never_fires() => Scenario.InFirstTask()
        .Complete(StartTimer("t", 5))
        .Signal().PollTask()
        .Complete(CancelTimer("t")).Writes(WorkflowTaskCompleted, TimerCanceled)
        .Pass(60).WritesNothing();

    [Fact]
    public void Cancelling_a_timer_that_fired_unseen_erases_the_firing_and_lets_the_run_close() => Scenario.InFirstTask()
        .Complete(StartTimer("t", 5))
        .Signal().PollTask()
        .Pass(5).WritesNothing()
        .Complete(CancelTimer("t"), CompleteWorkflow()).Writes(WorkflowTaskCompleted, TimerCanceled, WorkflowExecutionCompleted);

    [Fact]
    public void A_run_that_falls_asleep_for_long_is_not_woken_for_a_timeout_that_no_longer_applies()
    {
        var run = Scenario.InFirstTask().Complete(StartTimer("t", 86_400));
        Assert.Equal(Scenario.Epoch + Micros.Day, run.World.WakeAt);
    }

    [Fact]
    public void A_wide_fan_out_wakes_for_the_deadlines_that_a_step_adds_and_for_those_that_it_leaves_alone() =>
        Scenario.InFirstTask()
            .Complete([.. Enumerable.Range(0, 100).Select(number => StartTimer($"{number}", 1_000 + number))])
            .Pass(20).WritesNothing()
            .Signal().PollTask()
            .Pass(10).Writes(WorkflowTaskTimedOut)
            .PollTask().Complete(StartTimer("soon", 2))
            .Pass(2).Writes(TimerFired, WorkflowTaskScheduled)
            .PollTask().Complete()
            .Pass(967.999).WritesNothing()
            .Pass(0.001).Writes(TimerFired, WorkflowTaskScheduled);

    [Fact]
    public void A_busy_run_keeps_its_early_wakeup()
    {
        var run = Scenario.InFirstTask();
        var wakeAt = run.World.WakeAt;
        run.Pass(1).Complete(ScheduleActivity()).PollActivity().CompleteActivity().PollTask();
        Assert.Equal(wakeAt, run.World.WakeAt);
    }
}
