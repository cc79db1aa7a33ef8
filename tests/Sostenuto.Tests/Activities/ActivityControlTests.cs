using Temporalio.Api.Common.V1;
using Options = Temporalio.Api.Activity.V1.ActivityOptions;

namespace Sostenuto.Tests.Activities;

public sealed class ActivityControlTests : ServerTest
{
    private static readonly Temporalio.Api.Common.V1.WorkflowExecution Target = new() { WorkflowId = "workflow" };

    private Task<WorkflowHandle> StartAsync(int maximumAttempts = 0)
    {
        var command = ManualWorker.Activity();
        command.ScheduleActivityTaskCommandAttributes.RetryPolicy =
            new() { InitialInterval = new() { Seconds = 600 }, MaximumAttempts = maximumAttempts };
        return Manual.StartWithAsync("workflow", command);
    }

    private Task<PauseActivityResponse> PauseAsync(string id = "activity") =>
        Service.PauseActivityAsync(new() { Namespace = "default", Execution = Target, Id = id, Reason = "why" });

    private Task<UnpauseActivityResponse> UnpauseAsync() =>
        Service.UnpauseActivityAsync(new() { Namespace = "default", Execution = Target, Type = "Work" });

    private Task<RespondActivityTaskFailedResponse> FailAsync(PollActivityTaskQueueResponse task) =>
        Service.RespondActivityTaskFailedAsync(new() { TaskToken = task.TaskToken });

    private Task<RecordActivityTaskHeartbeatResponse> HeartbeatAsync(PollActivityTaskQueueResponse task) =>
        Service.RecordActivityTaskHeartbeatAsync(
            new() { TaskToken = task.TaskToken, Details = new() { Payloads_ = { new Payload() } } });

    private Task<UpdateActivityOptionsResponse> ChangeAsync(Options options, params string[] paths) =>
        Service.UpdateActivityOptionsAsync(
        new()
        {
            Namespace = "default",
            Execution = Target,
            Id = "activity",
            ActivityOptions = options,
            UpdateMask = new() { Paths = { paths } },
        });

    [ServerFact]
    public async Task A_paused_activity_leaves_its_queue_until_it_is_unpaused_also_across_a_restart()
    {
        var workflow = await StartAsync();
        await PauseAsync();
        await RestartAsync();
        var paused = await workflow.PendingActivityAsync();
        Assert.Equal((PendingActivityState.Paused, "why"), (paused.State, paused.PauseInfo.Manual.Reason));
        Assert.Equal(0, Store.Number("SELECT count(*) FROM backlog"));

        await UnpauseAsync();
        Assert.Equal(1, (await Manual.PollActivityAsync()).Attempt);
        await RefusedAsync(Code.NotFound, "Can't find pending activity", () => PauseAsync("other"));
    }

    [ServerFact]
    public async Task An_attempt_that_fails_because_it_was_paused_is_not_the_last()
    {
        await StartAsync(maximumAttempts: 1);
        var task = await Manual.PollActivityAsync();
        await PauseAsync();
        Assert.True((await HeartbeatAsync(task)).ActivityPaused);
        await FailAsync(task);

        await UnpauseAsync();
        Assert.NotNull((await Manual.PollActivityAsync()).HeartbeatDetails);
    }

    [ServerFact]
    public async Task A_reset_ends_a_backoff_or_interrupts_an_attempt_and_counts_from_one()
    {
        var workflow = await StartAsync();
        var reset =
            new ResetActivityRequest { Namespace = "default", Execution = Target, MatchAll = true, ResetHeartbeat = true };
        await FailAsync(await Manual.PollActivityAsync());
        await Service.ResetActivityAsync(reset);
        var second = await Manual.PollActivityAsync();

        await Service.ResetActivityAsync(reset);
        Assert.True((await HeartbeatAsync(second)).ActivityReset);
        await FailAsync(second);

        // The attempt that was running counts as the first, so the next waits for the policy's first backoff.
        Assert.Equal(600, (await workflow.PendingActivityAsync()).CurrentRetryInterval.Seconds);
        Clock.Advance(Seconds(600));
        var third = await Manual.PollActivityAsync();
        Assert.Equal((1, 2, null), (second.Attempt, third.Attempt, third.HeartbeatDetails));
    }

    [ServerFact]
    public async Task A_run_is_found_by_the_type_of_its_paused_activity()
    {
        const string paused = "TemporalPauseInfo = 'property:activityType=Work'";
        await StartAsync();
        await PauseAsync();
        Assert.Equal(["workflow"], await ListAsync(paused));
        await UnpauseAsync();
        Assert.Empty(await ListAsync(paused));

        var attempt = await Manual.PollActivityAsync();
        await PauseAsync();
        await Manual.CompleteActivityAsync(attempt.TaskToken);
        Assert.Empty(await ListAsync(paused));
    }

    [ServerFact]
    public async Task New_options_move_the_backoff_and_the_queue_and_can_be_undone()
    {
        await StartAsync();
        await FailAsync(await Manual.PollActivityAsync());
        await ChangeAsync(
            new() { TaskQueue = new() { Name = "other" }, RetryPolicy = new() { InitialInterval = new() { Seconds = 2 } } },
            "task_queue.name",
            "retryPolicy.initialInterval");
        Clock.Advance(Seconds(2));
        var task = await new ManualWorker(Client, "other").PollActivityAsync();
        Assert.Equal((2, 2, 3600), (task.Attempt, task.RetryPolicy.InitialInterval.Seconds, task.StartToCloseTimeout.Seconds));

        await RefusedAsync(Code.InvalidArgument, "'colour'", () => ChangeAsync(new(), "colour"));
        await RefusedAsync(
            Code.InvalidArgument, "needs a start_to_close_timeout", () => ChangeAsync(new(), "start_to_close_timeout"));
        var restored = await Service.UpdateActivityOptionsAsync(
            new() { Namespace = "default", Execution = Target, Id = "activity", RestoreOriginal = true });
        Assert.Equal(
            (Queue, 600),
            (restored.ActivityOptions.TaskQueue.Name, restored.ActivityOptions.RetryPolicy.InitialInterval.Seconds));
    }
}
