using Sostenuto.Core.Outbox;

namespace Sostenuto.Core.Tests.Children;

public sealed class ChildTests
{
    [Fact]
    public void A_child_is_started_by_letter_and_reports_once()
    {
        var run =
            Scenario.InFirstTask().Complete(StartChild()).Writes(WorkflowTaskCompleted, StartChildWorkflowExecutionInitiated);
        var (letter, child) = (run.Run.Outbox.All.Single(), run.Run.Children[5]);

        run.Settle().Writes(ChildWorkflowExecutionStarted, WorkflowTaskScheduled)
            .Settle(letter: letter).WritesNothing()
            .ChildEnds(child).Writes(ChildWorkflowExecutionCompleted)
            .ChildEnds(child).WritesNothing();
    }

    [Fact]
    public void A_report_that_overtakes_the_receipt_still_follows_the_start()
    {
        var run = Scenario.InFirstTask().Complete(StartChild());
        run.ChildEnds(run.Run.Children[5])
            .Writes(ChildWorkflowExecutionStarted, ChildWorkflowExecutionCompleted, WorkflowTaskScheduled);
        Assert.Empty(run.Run.Outbox.All);
    }

    [Fact]
    public void A_closing_parent_starts_only_the_children_that_it_abandons()
    {
        var run = Scenario.InFirstTask().Complete(
            StartChild("ended"),
            StartChild("canceled", ParentClosePolicy.RequestCancel),
            StartChild("abandoned", ParentClosePolicy.Abandon),
            CompleteWorkflow());

        Assert.Equal(
            [(Errand.StartChild, "abandoned"), (Errand.TerminateChain, "ended"), (Errand.CancelChain, "canceled")],
            run.Run.Outbox.Due(run.Now, 10).Select(letter => (letter.Errand, letter.Target)));
    }

    [Fact]
    public void A_letter_that_is_put_off_holds_up_only_those_to_the_same_target()
    {
        var run = Scenario.InFirstTask().Complete(SignalOther("busy"), SignalOther("free"), CancelOther("busy"));
        run.Step(step => step.Run.Outbox.PutOff(step.Run.Outbox.Due(step.Now, 1)[0], step.Now + 5));

        Assert.Equal(["free"], run.Run.Outbox.Due(run.Now, 10).Select(letter => letter.Target));
        Assert.Equal([1, 3, 2], run.Run.Outbox.Due(run.Now + 5, 10).Select(letter => letter.Number));
    }

    [Fact]
    public void The_run_id_of_a_child_is_part_of_the_stored_format() => Assert.Equal(
        "01a3185c-5000-7077-813d-1ad67d9a2933", Scenario.InFirstTask().Complete(StartChild()).Run.Children[5].FirstRunId);

    [Theory]
    [InlineData(WorkflowTaskFailedCause.PendingChildWorkflowsLimitExceeded, "2 pending children, and the limit is 1")]
    [InlineData(WorkflowTaskFailedCause.PendingSignalsLimitExceeded, "2 pending signals to others, and the limit is 1")]
    [InlineData(WorkflowTaskFailedCause.PendingRequestCancelLimitExceeded, "2 pending cancel requests, and the limit is 1")]
    public void Too_many_at_once_fail_the_task(WorkflowTaskFailedCause cause, string message)
    {
        var command = message.Contains("children") ? StartChild() : message.Contains("signals") ? SignalOther() : CancelOther();
        var run = Scenario.InFirstTask(limits: new() { PendingChildren = 1, PendingSignals = 1, PendingCancels = 1 })
            .Complete(command, command).Writes(WorkflowTaskFailed);

        Assert.Equal(cause, run.Last(WorkflowTaskFailed).WorkflowTaskFailedEventAttributes.Cause);
        Assert.Contains(message, run.Reply.Refusal.Message);
    }

    [Fact]
    public void A_burst_of_answers_does_not_fail_the_task_in_hand()
    {
        var run = Scenario.InFirstTask(limits: new() { BufferedEvents = 2 })
            .Complete([.. "abcde".Select(id => StartChild($"{id}"))]).Settle().PollTask();
        while (run.Run.Outbox.Count > 0) run.Settle().WritesNothing();
        run.Signal().Signal().WritesNothing();
        Assert.Equal(
            WorkflowTaskFailedCause.ForceCloseCommand,
            run.Signal().Last(WorkflowTaskFailed).WorkflowTaskFailedEventAttributes.Cause);
    }
}
