using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Dispatch;

public sealed class PriorityTests : QueueTest
{
    private Task<StartWorkflowExecutionResponse> StartAsync(string id, Priority priority)
    {
        var request = Manual.Start(id);
        request.Priority = priority;
        Clock.Advance(Seconds(1));
        return Service.StartWorkflowExecutionAsync(request);
    }

    [ServerTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Workflows_are_served_by_priority_where_none_is_3_and_any_beyond_5_is_5(bool restarts)
    {
        foreach (var key in new[] { 99, 5, 0, 4, 3, 1, 2 }) await StartAsync($"{key}", new() { PriorityKey = key });
        if (restarts) await RestartAsync();

        var served = new List<string>();
        while (served.Count < 7) served.Add((await Manual.PollAsync()).WorkflowExecution.WorkflowId);
        Assert.Equal(["1", "2", "0", "3", "4", "99", "5"], served);
    }

    [ServerFact]
    public async Task Keys_share_a_backlog_larger_than_its_memory_by_weight_which_the_configuration_overrides()
    {
        await Manual.StartWithAsync("large", Activities(600, "large", new() { FairnessKey = "large", FairnessWeight = 3 }));
        await ServeAsync(5);
        await Manual.StartWithAsync("small", Activities(300, "small", new() { FairnessKey = "small" }));
        Assert.Equal(10, await CountSmallAsync(of: 40));

        await UpdateAsync(new() { SetFairnessWeightOverrides = { ["small"] = 12 } });
        await RestartAsync();
        Assert.Equal(32, await CountSmallAsync(of: 40));
        await UpdateAsync(new() { UnsetFairnessWeightOverrides = { "small" } });
        Assert.InRange(await CountSmallAsync(of: 40), 10, 11);

        async Task<int> CountSmallAsync(int of) => (await ServeAsync(of)).Count(id => id[0] == 's');
    }

    [ServerFact]
    public async Task More_keys_than_memory_holds_are_each_served_once()
    {
        var commands = Activities(1_500);
        foreach (var activity in commands.Select(command => command.ScheduleActivityTaskCommandAttributes))
        {
            activity.Priority = new() { FairnessKey = $"'é{activity.ActivityId}" };
        }

        await Task.WhenAll(commands.Chunk(50).Select((chunk, i) => Manual.StartWithAsync($"{i}", chunk)));
        var served = await Task.WhenAll(Enumerable.Range(0, 30).Select(_ => ServeAsync(50)));
        Assert.Equal(1_500, served.SelectMany(ids => ids).Distinct().Count());
        Assert.Equal(0, Store.Number("SELECT count(*) FROM backlog"));
    }

    [ServerFact]
    public async Task Activities_and_children_inherit_each_field_that_they_leave_empty()
    {
        await StartAsync("parent", new() { PriorityKey = 4, FairnessKey = "tenant", FairnessWeight = 2 });
        var child = new Temporalio.Api.Command.V1.Command
        {
            StartChildWorkflowExecutionCommandAttributes =
                new() { WorkflowId = "child", WorkflowType = new() { Name = "Child" }, Priority = new() { FairnessWeight = 7 } },
        };
        await Manual.CompleteAsync(
            await Manual.PollAsync(), [.. Activities(1, "plain"), .. Activities(1, "urgent", new() { PriorityKey = 1 }), child]);

        var stats = (await DescribeAsync()).StatsByPriorityKey;
        Assert.Equal([(1, 1), (3, 0), (4, 1)], stats.Select(level => (level.Key, level.Value.ApproximateBacklogCount)).Order());
        Assert.Equal(new() { PriorityKey = 1, FairnessKey = "tenant", FairnessWeight = 2 }, (await PollAsync()).Priority);
        await Client.GetWorkflowHandle("parent").EventAsync(EventType.ChildWorkflowExecutionStarted);
        Assert.Equal(
            new() { PriorityKey = 4, FairnessKey = "tenant", FairnessWeight = 7 },
            (await Client.GetWorkflowHandle("child").DescribeFullyAsync()).WorkflowExecutionInfo.Priority);
    }

    [ServerFact]
    public async Task An_operator_can_move_a_waiting_activity_to_the_front()
    {
        await Manual.StartWithAsync("workflow", Activities(3));
        await Service.UpdateActivityOptionsAsync(new()
        {
            Namespace = "default",
            Execution = new() { WorkflowId = "workflow" },
            Id = "2",
            ActivityOptions = new() { Priority = new() { PriorityKey = 1 } },
            UpdateMask = new() { Paths = { "priority.priority_key" } },
        });
        Assert.Equal(["2", "0", "1"], await ServeExactlyAsync(3));
    }

    [ServerTheory]
    [InlineData(-1, "", 0, "priority.priority_key cannot be negative")]
    [InlineData(0, "a\0", 0, "priority.fairness_key contains a NUL")]
    [InlineData(0, "", float.NaN, "priority.fairness_weight must be a number from 0 up")]
    public Task A_bad_priority_is_refused(int key, string fairnessKey, float weight, string cause) => RefusedAsync(
        Code.InvalidArgument,
        cause,
        () => StartAsync("workflow", new() { PriorityKey = key, FairnessKey = fairnessKey, FairnessWeight = weight }));

    [ServerFact(On = Deployments.Sqlite)]
    public async Task A_backlog_of_format_2_is_served_after_the_upgrade()
    {
        await Manual.StartWithAsync("workflow", Activities(3));
        Store.Run($"""
            CREATE TABLE old AS
            SELECT namespace_id, kind, queue, offered_at, run_id, offer_number, shard, workflow_id, scheduled_event_id
            FROM backlog;
            DROP TABLE backlog;
            ALTER TABLE old RENAME TO backlog;
            {SqliteDatabase.DropLaterTables}
            PRAGMA user_version = 2;
            """);
        await RestartAsync();

        Assert.Equal(["0", "1", "2"], await ServeExactlyAsync(3));
        Assert.Equal(0, Store.Number("SELECT count(*) FROM backlog"));
    }
}
