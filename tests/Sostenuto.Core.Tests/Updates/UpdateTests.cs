using Sostenuto.Core.Updates;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Tests.Updates;

public sealed class UpdateTests
{
    private static Scenario Idle(Limits limits = null) => Scenario.InFirstTask(limits: limits).Complete();

    [Fact]
    public void A_rejected_update_leaves_no_event_and_the_worker_is_told_to_forget_its_task()
    {
        var run = Idle()
            .Update("u").WritesNothing()
            .PollTask().WritesNothing();
        var message = Assert.Single(run.Task.Response.Messages);
        Assert.Equal(("u/request", "u", 5), (message.Id, message.ProtocolInstanceId, message.EventId));

        run.Answer([Rejects("u")]).WritesNothing();
        Assert.Equal(3, run.Reply.ResetHistoryEventId);
        Assert.Equal("Invalid", run.StatusOf("u").Failure.Message);
    }

    [Fact]
    public void An_accepted_update_brings_its_task_into_history_and_a_repeat_changes_nothing()
    {
        var run = Idle().Update("u").PollTask()
            .Answer([Accepts("u")], StartTimer("t", 1))
            .Writes(
                WorkflowTaskScheduled, WorkflowTaskStarted, WorkflowTaskCompleted, WorkflowExecutionUpdateAccepted, TimerStarted)
            .Update("u").WritesNothing();
        Assert.Null(run.Run.WorkflowTask);

        run.Pass(1).PollTask().Answer([Responds("u")]).Writes(WorkflowTaskCompleted, WorkflowExecutionUpdateCompleted);
        Assert.Equal(run.World.History.Count, run.StatusOf("u").CompletedEventId);
    }

    [Fact]
    public void An_sdk_that_cannot_see_its_commands_twice_keeps_the_task_of_a_rejection() =>
        Scenario.InFirstTask().Complete(Marker()).Update("u").PollTask()
            .Complete(new RespondWorkflowTaskCompletedRequest { Messages = { Rejects("u") } })
            .Writes(WorkflowTaskScheduled, WorkflowTaskStarted, WorkflowTaskCompleted);

    [Fact]
    public void A_signal_during_a_rejection_takes_the_place_of_its_task() =>
        Idle().Update("u").PollTask().Signal().Answer([Rejects("u")]).Writes(WorkflowExecutionSignaled, WorkflowTaskScheduled);

    [Fact]
    public void A_speculative_task_that_fails_is_recorded_and_its_update_is_sent_again()
    {
        var run = Idle().Update("u").PollTask()
            .FailTask().Writes(WorkflowTaskScheduled, WorkflowTaskStarted, WorkflowTaskFailed)
            .PollTask();
        Assert.Single(run.Task.Response.Messages);
    }

    [Fact]
    public void An_update_that_the_worker_ignores_is_rejected_and_one_that_came_meanwhile_gets_a_task()
    {
        var run = Idle().Update("ignored").PollTask().Update("late").Complete().PollTask();
        Assert.Equal("UnprocessedUpdate", run.StatusOf("ignored").Failure.ApplicationFailureInfo.Type);
        Assert.Equal("late", Assert.Single(run.Task.Response.Messages).ProtocolInstanceId);
    }

    [Fact]
    public void Closing_fails_the_accepted_updates_and_passes_the_others_to_the_next_run()
    {
        var run = Idle().Update("accepted").PollTask().Update("late").Answer([Accepts("accepted")], ContinueAsNewRun());

        var closed = run.Past[0].Load();
        Assert.Equal("AcceptedUpdateCompletedWorkflow", UpdateStatus.Of(closed, "accepted").Failure.ApplicationFailureInfo.Type);
        Assert.Equal(run.Run.Id, UpdateStatus.Of(closed, "late").PassedTo);
        Assert.Equal("late", Assert.Single(run.Pass(1).PollTask().Task.Response.Messages).ProtocolInstanceId);
    }

    [Fact]
    public void An_update_that_the_worker_ignores_while_it_closes_a_run_waits_for_the_next_cron_tick()
    {
        var run = new Scenario().Start(start => start.CronSchedule = "@every 24h").Update("u")
            .PollTask().Complete(CompleteWorkflow());

        Assert.True(WorkflowTaskScheduling.IsDelayed(run.Run));
        Assert.Equal("u", Assert.Single(run.Pass(2 * 86_400).PollTask().Task.Response.Messages).ProtocolInstanceId);
    }

    [Fact]
    public void An_update_that_comes_while_a_cron_run_closes_ends_the_wait_for_the_next_tick()
    {
        var run = new Scenario().Start(start => start.CronSchedule = "@every 24h").Pass(86_400)
            .PollTask().Update("late").Complete(CompleteWorkflow());

        Assert.Equal("late", Assert.Single(run.PollTask().Task.Response.Messages).ProtocolInstanceId);
    }

    [Fact]
    public void An_answer_out_of_turn_fails_the_task()
    {
        var run = Idle().Update("u").PollTask().Answer([Responds("u")]);
        Assert.Contains("Update u is Admitted, so it cannot have a Response", run.Reply.Refusal.Message);
    }

    [Fact]
    public void Updates_are_limited_in_flight_and_in_all_and_the_workflow_is_warned()
    {
        var run = Idle(new() { Updates = 2, UpdatesInFlight = 1 }).Update("a");
        Assert.Contains("1 updates in flight", Scenario.Refused(RefusalCode.ResourceExhausted, () => run.Update("b")).Message);

        run.PollTask().Answer([Accepts("a"), Responds("a")]).Update("b").PollTask().Answer([Accepts("b"), Responds("b")]);
        Assert.Contains("has 2 updates", Scenario.Refused(RefusalCode.FailedPrecondition, () => run.Update("c")).Message);
        Assert.Equal(
            [SuggestContinueAsNewReason.TooManyUpdates],
            run.Last(WorkflowTaskStarted).WorkflowTaskStartedEventAttributes.SuggestContinueAsNewReasons);
    }

    [Fact]
    public void Only_the_latest_rejections_are_kept()
    {
        var run = Idle();
        for (var i = 0; i < 40; i++) run.Update($"u{i}").PollTask().Answer([Rejects($"u{i}")]);
        Assert.Equal(17, run.Run.RejectedUpdates.Count);
        Assert.Null(run.StatusOf("u0"));
    }
}
