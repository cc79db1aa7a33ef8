using Sostenuto.Cluster.Membership;

namespace Sostenuto.Tests.Clusters;

/// <summary>Nodes that fall silent. Heartbeats are in real time.</summary>
public sealed class TakeoverTests : ClusterTest
{
    public TakeoverTests() => Plan = new();

    private static Task UntilSharedAsync(TestNode asked, params int[] counts) => UntilAsync(async () =>
        (await asked.StatusAsync()).Nodes.Where(node => node.State == "serving").Select(n => n.ShardCount).SequenceEqual(counts));

    [ServerFact]
    public async Task A_deposed_owner_that_does_not_know_it_answers_no_read_from_its_cache()
    {
        var (successor, deposed) = (await JoinAsync(), await JoinAsync());
        var id = await deposed.OwnNameAsync("workflow");
        await deposed.Worker("queue").StartAsync(id);
        deposed.Link.Stall();
        await UntilSharedAsync(successor, 256);
        await successor.Client.GetWorkflowHandle(id).TerminateAsync();

        await RefusedAsync(Code.Unavailable, "out of touch", () => deposed.Client.GetWorkflowHandle(id).DescribeFullyAsync());
        deposed.Link.Heal();
        await UntilSharedAsync(successor, 128, 128);
        Assert.Equal(WorkflowExecutionStatus.Terminated, await deposed.Client.GetWorkflowHandle(id).StatusAsync());
    }

    [ServerFact]
    public async Task A_node_that_cannot_reach_the_database_is_alive_but_not_ready_and_its_timers_fire_elsewhere()
    {
        var (successor, cutOff) = (await JoinAsync(), await JoinAsync());
        var worker = successor.Worker(await successor.OwnNameAsync("queue"));
        var workflow = await worker.StartWithAsync(await cutOff.OwnNameAsync("workflow"), ManualWorker.Timer(Seconds(60)));
        cutOff.Link.Cut();
        await UntilAsync(() => Log.Lines.Any(line => line.Text.Contains("cannot reach the database")));
        Assert.False(await TestNode.IsServingAsync(cutOff.Address, "readiness"));
        Assert.True(await TestNode.IsServingAsync(cutOff.Address, "liveness"));

        var commits = cutOff.Store.Commits;
        Clock.Advance(Seconds(60));
        Assert.Equal(workflow.Id, (await worker.PollAsync()).WorkflowExecution.WorkflowId);
        Assert.Equal(commits, cutOff.Store.Commits);

        cutOff.Link.Heal();
        await UntilSharedAsync(successor, 128, 128);
        Assert.True(await TestNode.IsServingAsync(cutOff.Address, "readiness"));
    }

    [ServerFact]
    public async Task A_node_that_is_declared_dead_joins_again()
    {
        var node = await JoinAsync();
        var workflow = await node.Worker("queue").StartAsync();
        var cluster = await node.Link.ReadClusterAsync(heartbeat: null);
        var life = Assert.Single(cluster.Members);
        var entry = MemberEntry.Parser.ParseFrom(life.Entry);
        entry.Status = (int)Orleans.Runtime.SiloStatus.Dead;
        Assert.True(await node.Link.WriteMemberAsync(life.Address, entry.ToByteArray(), cluster.MembersVersion));

        await UntilAsync(async () => (await node.Link.ReadClusterAsync(null)).Shards.All(shard => shard.Owner != life.Address));
        await workflow.SignalAsync("signal", []);
        Assert.Contains(Log.Lines, line => line.Text.Contains("declared dead"));
    }
}
