using Sostenuto.Core.Signals;
using Sostenuto.Core.Time;
using Temporalio.Api.History.V1;

namespace Sostenuto.Core.Tests.Chains;

public sealed class ChainTests
{
    private static WorkflowExecutionStartedEventAttributes Started(Scenario run) =>
        run.World.History[0].WorkflowExecutionStartedEventAttributes;

    [Fact]
    public void A_short_run_delays_its_successor_but_history_keeps_the_backoff_that_was_asked_for()
    {
        var command = ContinueAsNewRun();
        command.ContinueAsNewWorkflowExecutionCommandAttributes.BackoffStartInterval = Seconds(0.001);
        var run = Scenario.InFirstTask().Stall(0.25).Complete(command).Writes(WorkflowExecutionStarted)
            .Signal().Writes(WorkflowExecutionSignaled)
            .Pass(0.74).WritesNothing()
            .Pass(0.01).Writes(WorkflowTaskScheduled);

        Assert.Equal(Seconds(0.001), run.Past[0].History[^1].WorkflowExecutionContinuedAsNewEventAttributes.BackoffStartInterval);
    }

    [Fact]
    public void A_workflow_without_timeouts_is_told_of_none()
    {
        var started = Started(Scenario.InFirstTask().Complete(ContinueAsNewRun()));
        Assert.Equal((null, null), (started.WorkflowExecutionTimeout, started.WorkflowRunTimeout));
    }

    [Fact]
    public void Retries_share_one_execution_deadline_and_end_with_the_policy()
    {
        var run = Scenario.InFirstTask(start =>
        {
            start.RetryPolicy = new() { InitialInterval = Seconds(5), MaximumAttempts = 2 };
            start.WorkflowExecutionTimeout = Seconds(60);
        }).Complete(FailWorkflow());

        var second = Started(run);
        Assert.Equal((2, "Boom", Seconds(5)), (second.Attempt, second.ContinuedFailure.Message, second.FirstWorkflowTaskBackoff));
        Assert.Equal(Scenario.Epoch + (60 * Micros.Second), run.Run.Record.RunExpiresAt);

        run.Pass(5).PollTask().Complete(FailWorkflow());
        Assert.Equal(RetryState.MaximumAttemptsReached, run.World.History[^1].WorkflowExecutionFailedEventAttributes.RetryState);
    }

    [Fact]
    public void A_run_timeout_is_retried_and_the_execution_timeout_is_not()
    {
        var run = new Scenario().Start(start =>
        {
            start.RetryPolicy = new();
            (start.WorkflowRunTimeout, start.WorkflowExecutionTimeout) = (Seconds(10), Seconds(15));
        }).Pass(100);

        Assert.Equal(
            RetryState.InProgress, Assert.Single(run.Past).History[^1].WorkflowExecutionTimedOutEventAttributes.RetryState);
        Assert.Equal(RetryState.Timeout, run.World.History[^1].WorkflowExecutionTimedOutEventAttributes.RetryState);
    }

    [Fact]
    public void Cron_carries_the_last_result_past_a_failure_and_stops_for_a_cancellation()
    {
        var run = new Scenario().Start(start => start.CronSchedule = "* * * * *").Writes(WorkflowExecutionStarted)
            .Step(step => WorkflowSignals.Deliver(step, new() { SignalName = "poke" }, endsStartDelay: true))
            .Writes(WorkflowExecutionSignaled)
            .Pass(60).PollTask().Complete(CompleteWorkflow("42"))
            .Pass(60).PollTask().Complete(FailWorkflow());
        Assert.Equal((Text("42"), "Boom"), (Started(run).LastCompletionResult, Started(run).ContinuedFailure.Message));

        run.Pass(60).PollTask().Complete(CancelWorkflow());
        Assert.Equal((2, false), (run.Past.Count, run.Run.IsOpen));
    }
}
