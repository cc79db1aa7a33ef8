using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Tests.Runs;

public sealed class RunLifeTests
{
    [Fact]
    public void A_run_of_one_activity() => new Scenario()
        .Start().Writes(WorkflowExecutionStarted, WorkflowTaskScheduled)
        .PollTask().Writes(WorkflowTaskStarted)
        .Complete(ScheduleActivity()).Writes(WorkflowTaskCompleted, ActivityTaskScheduled)
        .PollActivity().WritesNothing()
        .CompleteActivity().Writes(ActivityTaskStarted, ActivityTaskCompleted, WorkflowTaskScheduled)
        .PollTask().Writes(WorkflowTaskStarted)
        .Complete(CompleteWorkflow()).Writes(WorkflowTaskCompleted, WorkflowExecutionCompleted);

    [Fact]
    public void Each_event_carries_the_failover_version_under_which_it_was_written()
    {
        var run = new Scenario { FailoverVersion = 1 }.Start().PollTask();
        run.FailoverVersion = 12;
        run.Complete(CompleteWorkflow());
        Assert.Equal([1, 1, 1, 12, 12], run.World.History.Select(e => e.Version));
    }

    [Fact]
    public void A_start_delay_outlasts_a_signal_and_postpones_the_timeouts() => new Scenario()
        .Start(s => (s.WorkflowStartDelay, s.WorkflowExecutionTimeout) = (Seconds(60), Seconds(10)))
        .Writes(WorkflowExecutionStarted)
        .Signal().Writes(WorkflowExecutionSignaled)
        .Pass(59).WritesNothing()
        .Pass(1).Writes(WorkflowTaskScheduled)
        .Pass(9).WritesNothing()
        .Pass(1).Writes(WorkflowExecutionTimedOut);

    [Fact]
    public void A_request_to_cancel_ends_the_start_delay_and_is_recorded_once() => new Scenario()
        .Start(s => s.WorkflowStartDelay = Seconds(60))
        .RequestCancel().Writes(WorkflowExecutionCancelRequested, WorkflowTaskScheduled)
        .RequestCancel().WritesNothing()
        .PollTask()
        .Complete().Writes(WorkflowTaskCompleted)
        .Pass(120).WritesNothing()
        .Terminate()
        .RequestCancel().WritesNothing();

    [Theory]
    [InlineData(5, 0, RetryState.Timeout)]
    [InlineData(60, 5, RetryState.RetryPolicyNotSet)]
    [InlineData(5, 60, RetryState.Timeout)]
    public void The_shorter_of_the_execution_and_run_timeouts_closes_the_run(int execution, int runTimeout, RetryState state)
    {
        var run = new Scenario()
            .Start(s => (s.WorkflowExecutionTimeout, s.WorkflowRunTimeout) = (Seconds(execution), Seconds(runTimeout)))
            .Pass(4.9).WritesNothing()
            .Pass(0.1).Writes(WorkflowExecutionTimedOut);
        Assert.Equal(state, run.Last(WorkflowExecutionTimedOut).WorkflowExecutionTimedOutEventAttributes.RetryState);
    }

    [Fact]
    public void Termination_keeps_what_was_buffered_and_voids_the_task()
    {
        var run = Scenario.InFirstTask()
            .Signal().WritesNothing()
            .Terminate().Writes(WorkflowTaskFailed, WorkflowExecutionSignaled, WorkflowExecutionTerminated);
        Scenario.Refused(RefusalCode.NotFound, () => run.Complete(CompleteWorkflow()));
        Scenario.Refused(RefusalCode.NotFound, () => run.Terminate());
    }

    [Fact]
    public void Termination_is_refused_for_another_chain()
    {
        var run = new Scenario().Start();
        Scenario.Refused(RefusalCode.NotFound, () =>
            run.Step(step => RunClosing.Terminate(step, new TerminateWorkflowExecutionRequest { FirstExecutionRunId = "x" })));
    }

    [Fact]
    public void After_an_outage_deadlines_are_met_in_their_order() =>
        Scenario.InFirstTask(s => s.WorkflowRunTimeout = Seconds(30))
            .Complete(
                StartTimer("late", 40),
                StartTimer("early", 20),
                ScheduleActivity(adjust: a => a.ScheduleToStartTimeout = Seconds(10)))
            .Stall(60)
            .Step(Deadlines.Wake).Writes(ActivityTaskTimedOut, WorkflowTaskScheduled, TimerFired, WorkflowExecutionTimedOut);

    [Fact]
    public void A_history_over_the_limit_ends_the_run()
    {
        var run = new Scenario(new() { HistoryEvents = 3 }).Start()
            .Signal().Writes(WorkflowExecutionSignaled)
            .Signal().Writes(WorkflowExecutionSignaled, WorkflowExecutionTerminated);
        var terminated = run.Last(WorkflowExecutionTerminated).WorkflowExecutionTerminatedEventAttributes;
        Assert.Equal("Workflow history count exceeds limit.", terminated.Reason);
        Assert.Contains("the limit is 3", terminated.Details.Payloads_[0].Data.ToStringUtf8());
    }

    [Fact]
    public void The_task_timeout_has_a_default_and_a_cap()
    {
        Assert.Equal(Seconds(10), new Scenario().Start().Description.ExecutionConfig.DefaultWorkflowTaskTimeout);
        var capped = new Scenario().Start(s => s.WorkflowTaskTimeout = Seconds(999));
        Assert.Equal(Seconds(120), capped.Description.ExecutionConfig.DefaultWorkflowTaskTimeout);
    }

    [Fact]
    public void Durations_beyond_any_calendar_are_cut_to_a_century()
    {
        var run = new Scenario().Start(s => s.WorkflowExecutionTimeout = new() { Seconds = long.MaxValue, Nanos = 999_999_999 });
        Assert.Equal(Scenario.Epoch + Micros.Longest, run.World.WakeAt);
    }

    [Fact]
    public void The_memo_follows_upserts_and_removals()
    {
        var run = Scenario.InFirstTask(s => s.Memo = new() { Fields = { ["kept"] = Json("1"), ["gone"] = Json("2") } })
            .Complete(UpsertMemo("gone", "null"), UpsertMemo("new", "3"))
            .Writes(WorkflowTaskCompleted, WorkflowPropertiesModified, WorkflowPropertiesModified);
        Assert.Equal(["kept", "new"], run.Description.WorkflowExecutionInfo.Memo.Fields.Keys.Order());
    }

    [Fact]
    public void A_step_writes_only_the_parts_that_it_changed()
    {
        var run = Scenario.InFirstTask().Complete([.. Enumerable.Range(0, 50).Select(i => ScheduleActivity($"a{i}"))]);
        for (var i = 0; i < 50; i++) run.Signal($"request-{i}");

        var step = new Step(run.Run, run.Context());
        Core.Signals.WorkflowSignals.Deliver(step, new() { SignalName = "poke", RequestId = "one-more" });
        Assert.Equal("one-more", Assert.Single(step.Finish().Parts).Key);
    }
}
