namespace Sostenuto.Tests.WorkflowTasks;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class StickyQueueTests : ServerTest
{
    private const string Sticky = "sticky";

    /// <summary>A workflow whose worker has just been seen on its sticky queue, but is not polling now.</summary>
    private async Task<WorkflowHandle> StuckToAWorkerAsync()
    {
        var workflow = await Manual.StartAsync();
        await Manual.CompleteStickyAsync(await Manual.PollAsync(), Sticky);
        await Manual.AttendAsync(Sticky);
        return workflow;
    }

    private async Task AssertOnNormalQueueAsync(bool afterTimeout)
    {
        var events = (await Manual.PollAsync()).History.Events;
        Assert.Equal(1, events[0].EventId);
        Assert.Equal(afterTimeout, events.Any(e => e.EventType == EventType.WorkflowTaskTimedOut));
    }

    [ServerFact]
    public async Task A_sticky_task_carries_only_the_new_events_and_needs_no_read()
    {
        var workflow = await StuckToAWorkerAsync();
        var reads = (Store.HistoryReads, Store.RunReads);
        await workflow.SignalAsync("poke", []);
        var task = await Manual.PollAsync(Sticky);
        Assert.Equal([4, 5, 6, 7], task.History.Events.Select(e => e.EventId));
        Assert.Equal(reads, (Store.HistoryReads, Store.RunReads));
    }

    [ServerFact]
    public async Task A_sticky_task_that_is_not_taken_times_out()
    {
        await (await StuckToAWorkerAsync()).SignalAsync("poke", []);
        Clock.Advance(Seconds(5));
        await AssertOnNormalQueueAsync(afterTimeout: true);
    }

    [ServerFact]
    public async Task A_sticky_queue_that_nobody_polls_is_bypassed()
    {
        var workflow = await StuckToAWorkerAsync();
        Clock.Advance(Seconds(10));
        await workflow.SignalAsync("poke", []);
        await AssertOnNormalQueueAsync(afterTimeout: false);
    }

    [ServerFact]
    public async Task Resetting_the_sticky_queue_moves_the_task()
    {
        await (await StuckToAWorkerAsync()).SignalAsync("poke", []);
        await Service.ResetStickyTaskQueueAsync(new() { Namespace = "default", Execution = new() { WorkflowId = "workflow" } });
        await AssertOnNormalQueueAsync(afterTimeout: false);
    }

    [ServerFact]
    public async Task A_worker_that_shuts_down_hands_over_its_tasks_and_has_its_polls_ended()
    {
        await (await StuckToAWorkerAsync()).SignalAsync("poke", []);
        var open = Manual.PollAsync("elsewhere", workerKey: "leaving");
        await Service.ShutdownWorkerAsync(
            new() { Namespace = "default", StickyTaskQueue = Sticky, WorkerInstanceKey = "leaving" });

        Assert.Equal(new(), await open);
        Assert.Equal(new(), await Manual.PollAsync(workerKey: "leaving"));
        await AssertOnNormalQueueAsync(afterTimeout: false);
    }

    [ServerFact]
    public async Task A_stock_worker_uses_its_sticky_queue_and_is_replaced_without_a_timeout()
    {
        RunWorker<Collector>();
        var workflow = await Client.StartWorkflowAsync((Collector w) => w.RunAsync(), Options());
        await workflow.EventAsync(EventType.WorkflowTaskCompleted);
        await workflow.SignalAsync(w => w.AddAsync("a"));
        await workflow.EventAsync(EventType.WorkflowTaskCompleted, nth: 2);
        var scheduled = await workflow.EventAsync(EventType.WorkflowTaskScheduled, nth: 2);
        Assert.Equal(TaskQueueKind.Sticky, scheduled.WorkflowTaskScheduledEventAttributes.TaskQueue.Kind);

        // The clock stands still, so no timeout can be what moves the workflow on.
        await StopWorkersAsync();
        await workflow.SignalAsync(w => w.FinishAsync());
        RunWorker<Collector>();
        Assert.Equal(["a"], await workflow.GetResultAsync());
    }

    [ServerFact]
    public async Task A_worker_that_has_forgotten_a_workflow_fetches_its_history()
    {
        RunWorker<Collector>(worker => worker.MaxCachedWorkflows = 2);
        var workflows = await Task.WhenAll(
            Enumerable.Range(0, 6).Select(i => Client.StartWorkflowAsync((Collector w) => w.RunAsync(), Options($"w{i}"))));
        foreach (var item in new[] { "a", "b" })
        {
            foreach (var workflow in workflows)
            {
                await workflow.SignalAsync(w => w.AddAsync(item));
                Assert.Equal(item, (await workflow.QueryAsync(w => w.Items()))[^1]);
            }
        }
    }
}
