using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Tests.Workflows;

public sealed class RunCacheTests : ServerTest
{
    [ServerFact]
    public async Task A_run_that_the_cache_has_no_room_for_is_read_again()
    {
        await RestartAsync("sostenuto.runCacheBytes=1");
        RunWorker<Collector>();
        var workflow = await Client.StartWorkflowAsync((Collector w) => w.RunAsync(), Options());
        foreach (var item in new[] { "a", "b", "c" }) await workflow.SignalAsync(w => w.AddAsync(item));
        await workflow.SignalAsync(w => w.FinishAsync());
        Assert.Equal(["a", "b", "c"], await workflow.GetResultAsync());
        Assert.True(Store.RunReads > 3);
    }

    [ServerFact]
    public async Task The_least_recently_used_run_makes_room_but_not_for_one_that_is_too_large()
    {
        await RestartAsync("sostenuto.runCacheBytes=100000");
        for (var i = 0; i < 100; i++) await Manual.StartAsync($"w{i}");
        var memo = new Dictionary<string, object> { ["memo"] = new byte[100_000] };
        await Client.StartWorkflowAsync("Manual", [], new("large", Queue) { Memo = memo });

        var reads = Store.RunReads;
        await Client.GetWorkflowHandle("w99").DescribeAsync();
        Assert.Equal(reads, Store.RunReads);
        await Client.GetWorkflowHandle("w0").DescribeAsync();
        Assert.Equal(reads + 1, Store.RunReads);
    }

    [ServerFact]
    public async Task A_refused_call_leaves_the_run_in_the_cache()
    {
        await Manual.StartAsync();
        var completed = await Manual.PollAsync();
        await Manual.CompleteAsync(completed);
        var reads = Store.RunReads;
        await RefusedAsync(Code.NotFound, "Workflow task not found", () => Manual.CompleteAsync(completed));
        var activity = Client.GetAsyncActivityHandle("workflow", runId: null, "unknown");
        for (var i = 0; i < 3; i++) await RefusedAsync(Code.NotFound, "cannot find pending", () => activity.HeartbeatAsync());
        Assert.Equal(reads, Store.RunReads);
    }

    [Fact]
    public void Callers_who_wait_cannot_crowd_out_a_step()
    {
        var (slots, workflow) = (new WorkflowSlots(), new WorkflowKey(Guid.Empty, "workflow"));
        var waitedOn = Enumerable.Range(0, 10_000).Select(_ => slots.Pin(workflow, mayWait: true)).Distinct().Single();
        Assert.Throws<RefusalException>(() => slots.Pin(workflow, mayWait: true));
        Assert.Same(waitedOn, slots.Pin(workflow, mayWait: false));
    }
}
