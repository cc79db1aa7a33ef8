using Sostenuto.Tests.Activities;

namespace Sostenuto.Tests.Dispatch;

public sealed class DispatchLimitTests : QueueTest
{
    private async Task<(float Rate, RateLimitSource Source)?> LimitAsync() =>
        (await DescribeAsync()).EffectiveRateLimit is { } limit ? (limit.RequestsPerSecond, limit.RateLimitSource) : null;

    [ServerFact]
    public async Task A_workers_rate_holds_for_the_backlog_and_a_waiting_poll_is_served_when_a_token_comes()
    {
        await Manual.StartWithAsync("workflow", Activities(20));
        await ServeExactlyAsync(4, rate: 4);
        Clock.Advance(Seconds(0.5));
        await ServeExactlyAsync(2, rate: 4);

        var waiting = await OpenPollAsync("worker", rate: 4);
        Clock.Advance(Seconds(0.25));
        Assert.Equal("6", (await waiting).ActivityId);
    }

    [ServerFact]
    public async Task The_lower_of_temporals_two_dispatch_rates_caps_a_queue_of_either_kind()
    {
        await Manual.StartWithAsync("workflow", Activities(10));
        Configure("""
            admin.matchingNamespaceToPartitionDispatchRate: 3
            admin.matchingNamespaceTaskqueueToPartitionDispatchRate:
              - { value: 1, constraints: { taskQueueName: queue, taskType: Workflow } }
            """);
        await ServeExactlyAsync(3, rate: 50);
        Assert.Equal((3, RateLimitSource.System), await LimitAsync());

        foreach (var id in "ab") await Manual.StartAsync($"{id}");
        await Manual.PollAsync();
        var request = new PollWorkflowTaskQueueRequest { Namespace = "default", TaskQueue = new() { Name = Queue } };
        var second = Service.PollWorkflowTaskQueueAsync(new(request) { Identity = "second" });
        var describe = new DescribeTaskQueueRequest { Namespace = "default", TaskQueue = request.TaskQueue };
        await UntilAsync(async () => (await Service.DescribeTaskQueueAsync(describe)).Pollers.Any(p => p.Identity == "second"));
        var began = Clock.GetUtcNow();
        Clock.Advance(Seconds(1));
        Assert.Equal(began + Seconds(1), (await second).StartedTime.ToDateTimeOffset());
    }

    [ServerFact]
    public async Task A_task_for_which_a_poll_is_already_waiting_obeys_the_rate_too()
    {
        var polls = new[] { await OpenPollAsync("first", rate: 1), await OpenPollAsync("second", rate: 1) };
        await Manual.StartWithAsync("workflow", Activities(2));
        Assert.Equal("0", (await polls[0]).ActivityId);
        Assert.Equal(1, (await DescribeAsync()).Stats.ApproximateBacklogCount);
        Clock.Advance(Seconds(1));
        Assert.Equal("1", (await polls[1]).ActivityId);
    }

    [ServerFact]
    public async Task In_a_rolling_deploy_the_rate_goes_down_at_once_and_up_a_minute_after_the_lower_was_last_reported()
    {
        await Manual.StartWithAsync("workflow", Activities(30));
        await PollAsync(rate: 100);
        await PollAsync(rate: 5);
        Assert.Equal((5, RateLimitSource.Worker), await LimitAsync());

        for (var i = 0; i < 4; i++)
        {
            Clock.Advance(Seconds(30));
            await PollAsync(rate: 5);
            await PollAsync(rate: 100);
        }

        Clock.Advance(Seconds(59));
        await PollAsync(rate: 20);
        await PollAsync(rate: 100);
        Assert.Equal((5, RateLimitSource.Worker), await LimitAsync());
        Clock.Advance(Seconds(1));
        Assert.Equal((20, RateLimitSource.Worker), await LimitAsync());
        Clock.Advance(Seconds(600));
        Assert.Equal((100, RateLimitSource.Worker), await LimitAsync());
        await PollAsync(rate: null);
        Assert.Null(await LimitAsync());
    }

    [ServerFact]
    public async Task An_open_poll_keeps_its_rate_in_force_and_polls_that_it_held_up_are_served_when_it_lapses()
    {
        var stopping = await OpenPollAsync("old", rate: 0);
        var waiting = await OpenPollAsync("new");
        await Manual.StartWithAsync("workflow", Activities(1));
        Clock.Advance(Seconds(90));
        Assert.Equal((0, RateLimitSource.Worker), await LimitAsync());

        await ShutDownAsync("old");
        Assert.Equal(new(), await stopping);
        Clock.Advance(Seconds(60));
        Assert.Equal("0", (await waiting).ActivityId);
    }

    [ServerFact]
    public async Task A_configured_rate_wins_over_the_workers_survives_a_restart_and_can_be_removed()
    {
        await Manual.StartWithAsync("workflow", Activities(30));
        var config = (await UpdateAsync(new() { UpdateQueueRateLimit = Rate(6) })).Config;
        Assert.Equal(("why", "operator"), (config.QueueRateLimit.Metadata.Reason, config.QueueRateLimit.Metadata.UpdateIdentity));
        await RestartAsync();
        Assert.Equal(config, (await DescribeAsync()).Config);
        await ServeExactlyAsync(6, rate: 2);
        Assert.Equal((6, RateLimitSource.Api), await LimitAsync());

        await UpdateAsync(new() { UpdateQueueRateLimit = Rate(0) });
        var waiting = await OpenPollAsync("worker", rate: 2);
        Clock.Advance(Seconds(10));
        Assert.Equal(24, (await DescribeAsync()).Stats.ApproximateBacklogCount);
        Assert.Equal(new(), (await UpdateAsync(new() { UpdateQueueRateLimit = Rate(null) })).Config);
        Clock.Advance(Seconds(0.5));
        Assert.Equal("6", (await waiting).ActivityId);
        Assert.Equal((2, RateLimitSource.Worker), await LimitAsync());
    }

    [ServerFact]
    public async Task A_setting_caps_one_queue_at_once()
    {
        await Manual.StartWithAsync("workflow", Activities(10));
        await UpdateAsync(new() { UpdateQueueRateLimit = Rate(50) });
        await PollAsync();
        Configure("""
            sostenuto.activityDispatchRPS:
              - { value: 3, constraints: { namespace: default, taskQueueName: queue } }
              - { value: 0, constraints: { taskQueueName: another } }
            """);
        await ServeExactlyAsync(3);
        Assert.Equal((3, RateLimitSource.System), await LimitAsync());
    }

    [ServerFact]
    public async Task Eager_activities_spend_the_rate_and_never_pass_a_limited_backlog()
    {
        await UpdateAsync(new() { UpdateQueueRateLimit = Rate(2) });
        // Only a queue that has looked at every priority knows that its backlog is empty.
        await Manual.StartWithAsync("last of all", Activities(1, priority: new() { PriorityKey = 5 }));
        await ServeAsync(1);
        Clock.Advance(Seconds(1));

        Assert.Equal(2, await StartEagerlyAsync("first"));
        await ServeExactlyAsync(0);
        Clock.Advance(Seconds(1));
        Assert.Equal(0, await StartEagerlyAsync("second"));
        Assert.Equal("first", (await PollAsync()).WorkflowExecution.WorkflowId);

        await UpdateAsync(new() { UpdateQueueRateLimit = Rate(null) });
        Assert.Equal(3, await StartEagerlyAsync("third"));

        async Task<int> StartEagerlyAsync(string id)
        {
            using var grpc = new RawGrpc(Address);
            var task = await grpc.StartEagerlyAsync(Manual.Start(id));
            return (await Manual.CompleteAsync(task, Activities(3, eager: true))).ActivityTasks.Count;
        }
    }

    [ServerFact]
    public async Task Tasks_of_closed_workflows_spend_no_rate()
    {
        await UpdateAsync(new() { UpdateQueueRateLimit = Rate(2) });
        var closed = await Manual.StartWithAsync("closed", Activities(20, "closed"));
        // Rows that outlive their offers stand for tasks that were on their way to a poller as the workflow closed.
        Store.Run("CREATE TABLE kept AS SELECT * FROM backlog");
        await closed.TerminateAsync();
        Store.Run("INSERT INTO backlog SELECT * FROM kept");
        Clock.Advance(Seconds(1));
        await Manual.StartWithAsync("open", Activities(5, "open"));
        await RestartAsync();

        Assert.Equal(["open0", "open1"], await ServeExactlyAsync(2));
    }

    [ServerFact]
    public async Task Each_fairness_key_has_the_default_rate_times_its_weight_and_holds_up_no_other()
    {
        await UpdateAsync(new() { UpdateFairnessKeyRateLimitDefault = Rate(2), SetFairnessWeightOverrides = { ["c"] = 0.5f } });
        await Manual.StartWithAsync(
            "workflow",
            [
                .. Activities(300, "a", new() { FairnessKey = "a", PriorityKey = 1 }),
                .. Activities(10, "b", new() { FairnessKey = "b", FairnessWeight = 3 }),
                .. Activities(10, "c", new() { FairnessKey = "c", FairnessWeight = 9 }),
            ]);
        Assert.Equal("aabbbbbbc", string.Concat((await ServeExactlyAsync(9)).Select(id => id[0]).Order()));

        var waiting = await OpenPollAsync("worker");
        Clock.Advance(Seconds(0.2));
        Assert.Equal("b6", (await waiting).ActivityId);
    }

    [ServerFact]
    public async Task A_stock_worker_sets_the_rate_of_its_queue()
    {
        RunWorker<OneActivity>(worker =>
        {
            worker.MaxTaskQueueActivitiesPerSecond = 2;
            worker.AddActivity(ActivityDefinition.Create("Work", typeof(string), [typeof(string)], 1, _ => "done"));
        });
        await UntilAsync(async () => await LimitAsync() is not null);
        var workflows = await Task.WhenAll(Enumerable.Range(0, 3).Select(
            i => Client.StartWorkflowAsync((OneActivity w) => w.RunAsync(new(3600, 0, 0, 0, null, null)), Options($"{i}"))));
        await UntilAsync(async () => await CountAsync("ExecutionStatus = 'Completed'") == 2);
        await UntilAsync(async () => (await DescribeAsync()).Stats.ApproximateBacklogCount == 1);
        Assert.Equal(2, Assert.Single((await DescribeAsync()).Pollers).RatePerSecond);

        Clock.Advance(Seconds(0.5));
        await Task.WhenAll(workflows.Select(workflow => workflow.GetResultAsync()));
    }

    [ServerFact]
    public async Task A_bad_configuration_is_refused_and_changes_nothing()
    {
        (string Cause, UpdateTaskQueueConfigRequest Request)[] cases =
        [
            ("only for the activity tasks", new() { TaskQueueType = TaskQueueType.Workflow, UpdateQueueRateLimit = Rate(1) }),
            ("requests_per_second must be a number from 0 up", new() { UpdateQueueRateLimit = Rate(-1) }),
            ("but is NaN", new() { UpdateFairnessKeyRateLimitDefault = Rate(float.NaN) }),
            ("'a' must be above 0", new() { UpdateQueueRateLimit = Rate(1), SetFairnessWeightOverrides = { ["a"] = 0 } }),
            ("the limit is 64", new() { SetFairnessWeightOverrides = { [new string('k', 65)] = 1 } }),
            ("both set and unset", new() { SetFairnessWeightOverrides = { ["a"] = 1 }, UnsetFairnessWeightOverrides = { "a" } }),
            ("1001 weight overrides",
                new() { SetFairnessWeightOverrides = { Enumerable.Range(0, 1_001).ToDictionary(i => $"{i}", _ => 1f) } }),
        ];
        foreach (var (cause, request) in cases) await RefusedAsync(Code.InvalidArgument, cause, () => UpdateAsync(request));
        await RefusedAsync(Code.InvalidArgument, "max_tasks_per_second must be a number from 0 up", () => PollAsync(rate: -1));
        Assert.Equal(new(), (await DescribeAsync()).Config);
    }
}
