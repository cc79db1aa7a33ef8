namespace Sostenuto.Core.Tests.WorkflowTasks;

public sealed class BufferingTests
{
    [Fact]
    public void What_arrives_during_a_task_follows_its_commands_with_outcomes_last() => Scenario.InFirstTask()
        .Complete(ScheduleActivity(), StartTimer("t", 1)).PollActivity()
        .Signal().PollTask()
        .CompleteActivity().WritesNothing()
        .Signal().WritesNothing()
        .Pass(1).WritesNothing()
        .Complete(Marker())
        .Writes(
            WorkflowTaskCompleted,
            MarkerRecorded,
            ActivityTaskStarted,
            WorkflowExecutionSignaled,
            TimerFired,
            ActivityTaskCompleted,
            WorkflowTaskScheduled);

    [Fact]
    public void A_workflow_cannot_close_over_a_signal_that_it_has_not_seen()
    {
        var run = Scenario.InFirstTask()
            .Signal()
            .Complete(Marker(), CompleteWorkflow()).Writes(WorkflowTaskFailed, WorkflowExecutionSignaled, WorkflowTaskScheduled);
        Assert.Equal((RefusalCode.InvalidArgument, "UnhandledCommand"), (run.Reply.Refusal.Code, run.Reply.Refusal.Message));

        run.PollTask();
        Scenario.Refused(RefusalCode.ResourceExhausted, () => run.Signal());
        run.Complete().Signal().PollTask().Signal().WritesNothing();
    }

    [Fact]
    public void An_overfull_buffer_takes_the_task_away_from_its_worker()
    {
        var run = Scenario.InFirstTask(limits: new() { BufferedEvents = 2 })
            .Signal().Signal().WritesNothing()
            .Signal()
            .Writes(
                WorkflowTaskFailed,
                WorkflowExecutionSignaled,
                WorkflowExecutionSignaled,
                WorkflowExecutionSignaled,
                WorkflowTaskScheduled);
        Assert.Equal(
            WorkflowTaskFailedCause.ForceCloseCommand,
            run.Last(WorkflowTaskFailed).WorkflowTaskFailedEventAttributes.Cause);
    }

    [Fact]
    public void A_burst_of_results_does_not_fail_the_task_in_hand() => Scenario.InFirstTask(limits: new() { BufferedEvents = 1 })
        .Complete(ScheduleActivity("a"), ScheduleActivity("b"))
        .Signal().PollTask()
        .PollActivity().CompleteActivity().WritesNothing()
        .PollActivity().CompleteActivity().WritesNothing()
        .Complete()
        .Writes(
            WorkflowTaskCompleted,
            ActivityTaskStarted,
            ActivityTaskStarted,
            ActivityTaskCompleted,
            ActivityTaskCompleted,
            WorkflowTaskScheduled);
}
