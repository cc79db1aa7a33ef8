using Sostenuto.Engine.Shards;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Clusters;

public sealed class HandOverTests : ClusterTest
{
    [ServerFact]
    public async Task A_node_that_joins_takes_its_share_and_one_that_stops_leaves_no_shard_unserved()
    {
        var (first, second) = (await JoinAsync(), await JoinAsync());
        var before = await first.OwnStatusAsync();
        var third = await JoinAsync();
        Assert.Equal([86, 85, 85], (await third.StatusAsync()).Nodes.Select(node => node.ShardCount));
        Assert.Subset(before.Shards.ToHashSet(), (await first.OwnStatusAsync()).Shards.ToHashSet());

        await second.DisposeAsync();
        var status = await first.StatusAsync();
        Assert.Empty(status.UnservedShards);
        Assert.Equal(
            [(first.Address, "serving", 128), (third.Address, "serving", 128)],
            status.Nodes.Select(node => (node.ApiAddress, node.State, node.ShardCount)));
    }

    [ServerFact]
    public async Task Timers_and_waiting_calls_follow_their_shard()
    {
        var (staying, leaving) = (await JoinAsync(), await JoinAsync());
        var worker = staying.Worker(await leaving.OwnNameAsync("queue"));
        var workflow = await worker.StartWithAsync(await leaving.OwnNameAsync("workflow"), ManualWorker.Timer(Seconds(60)));
        var waiting = new RpcOptions { Retry = false };
        var result = workflow.GetResultAsync(rpcOptions: waiting);
        var query = staying.Client.WorkflowService.QueryWorkflowAsync(
            new() { Namespace = "default", Execution = new() { WorkflowId = workflow.Id }, Query = new() { QueryType = "q" } },
            waiting);

        await leaving.DisposeAsync();
        var asked = await worker.PollAsync();
        var answer = new Payloads { Payloads_ = { new Payload { Data = ByteString.CopyFromUtf8("answer") } } };
        await staying.Client.WorkflowService.RespondQueryTaskCompletedAsync(
            new() { TaskToken = asked.TaskToken, CompletedType = QueryResultType.Answered, QueryResult = answer });
        Assert.Equal(answer, (await query).QueryResult);

        Clock.Advance(Seconds(60));
        await worker.CompleteAsync(await worker.PollAsync(), ManualWorker.Finish());
        await result;
    }

    [ServerFact]
    public async Task A_shard_that_comes_back_is_not_served_from_what_was_cached_before()
    {
        var first = await JoinAsync();
        var handles = new List<WorkflowHandle>();
        for (var i = 0; i < 10; i++) handles.Add(await first.Worker("queue").StartAsync($"workflow {i}"));
        var second = await JoinAsync();
        foreach (var workflow in handles) await workflow.SignalAsync("signal", []);
        Assert.NotEqual(0, second.Store.Commits);

        await second.DisposeAsync();
        foreach (var workflow in handles) Assert.Contains(EventType.WorkflowExecutionSignaled, await workflow.EventTypesAsync());
    }

    [ServerFact]
    public async Task A_task_for_a_queue_that_has_moved_unnoticed_reaches_its_new_owner()
    {
        var unaware = await JoinAsync();
        unaware.Link.Cut();
        var successor = await JoinAsync();
        var queue = NameAtEpoch(2);
        var worker = successor.Worker(queue);

        // The queue now believes that it knows all of its backlog.
        await worker.StartAsync(NameAtEpoch(2));
        await worker.CompleteAsync(await worker.PollAsync(), ManualWorker.Finish());

        var id = NameAtEpoch(1);
        await unaware.Worker(queue).StartAsync(id);
        unaware.Link.Heal();

        // Asking has it look at the cluster.
        await unaware.StatusAsync();
        Assert.Equal(id, (await worker.PollAsync()).WorkflowExecution.WorkflowId);

        string NameAtEpoch(int epoch) => Enumerable.Range(0, 999).Select(number => $"{number}").First(name =>
            Database.Number($"SELECT epoch FROM shards WHERE shard = {ShardLeases.ShardOf(name)}") == epoch);
    }

    [ServerFact]
    public async Task A_commit_in_doubt_is_settled_by_a_new_epoch_and_its_task_reaches_a_queue_on_another_node()
    {
        var (ofRun, ofQueue) = (await JoinAsync(), await JoinAsync());
        var (id, worker) = (await ofRun.OwnNameAsync("workflow"), ofQueue.Worker(await ofQueue.OwnNameAsync("queue")));

        // The queue now believes that it knows all of its backlog.
        await worker.StartAsync("earlier");
        await worker.CompleteAsync(await worker.PollAsync(), ManualWorker.Finish());
        var epochs = Database.Number("SELECT sum(epoch) FROM shards");

        ofRun.Store.FailNextCommit(goesThrough: true);
        var start = ofQueue.Client.WorkflowService.StartWorkflowExecutionAsync(worker.Start(id));
        await RefusedAsync(Code.Unavailable, "failed this commit", () => start);
        Assert.Equal(id, (await worker.PollAsync()).WorkflowExecution.WorkflowId);
        Assert.Equal(epochs + 1, Database.Number("SELECT sum(epoch) FROM shards"));
    }
}
