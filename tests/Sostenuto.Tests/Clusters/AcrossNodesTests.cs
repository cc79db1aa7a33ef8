using Sostenuto.Engine.RetryAudit;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Tests.Clusters;

/// <summary>
/// What only a cluster can get wrong. Features whose calls cross nodes are also tested on <see cref="ThreeNodes"/>.
/// </summary>
public sealed class AcrossNodesTests : ClusterTest
{
    private static Task<DescribeTaskQueueResponse> DescribeAsync(TestNode node, string queue, TaskQueueType type) =>
        node.Client.WorkflowService.DescribeTaskQueueAsync(
            new() { Namespace = "default", TaskQueue = new() { Name = queue }, TaskQueueType = type, ReportStats = true });

    [ServerFact]
    public async Task A_poll_that_waits_on_another_node_gets_its_task_in_the_commit_that_schedules_it()
    {
        var (ofRun, ofQueue, ofWorker) = (await JoinAsync(), await JoinAsync(), await JoinAsync());
        var (id, queue) = (await ofRun.OwnNameAsync("workflow"), await ofQueue.OwnNameAsync("queue"));
        var poll = ofWorker.Worker(queue).PollAsync();
        await UntilAsync(async () => (await DescribeAsync(ofRun, queue, TaskQueueType.Workflow)).Pollers.Count > 0);

        await ofQueue.Worker(queue).StartAsync(id);
        Assert.Equal(id, (await poll).WorkflowExecution.WorkflowId);
        Assert.Equal((1, 0, 0), (ofRun.Store.Commits, ofQueue.Store.Commits, ofWorker.Store.Commits));
    }

    [ServerFact]
    public async Task A_queue_on_another_node_hears_of_each_task_that_no_poll_waited_for()
    {
        var (ofRun, ofQueue) = (await JoinAsync(), await JoinAsync());
        var worker = ofQueue.Worker(await ofQueue.OwnNameAsync("queue"));
        for (var i = 0; i < 4; i++)
        {
            var id = await ofRun.OwnNameAsync($"workflow {i}");
            await worker.StartAsync(id);
            Assert.Equal(id, (await worker.PollAsync()).WorkflowExecution.WorkflowId);
        }
    }

    [ServerFact]
    public async Task A_queues_rate_is_shared_by_the_polls_of_every_node()
    {
        const string Rate = "sostenuto.activityDispatchRPS=3";
        TestNode[] nodes = [await JoinAsync(Rate), await JoinAsync(Rate), await JoinAsync(Rate)];
        await nodes[0].Worker("queue").StartWithAsync(
            "workflow", [.. Enumerable.Range(0, 10).Select(i => ManualWorker.Activity($"{i}"))]);
        foreach (var node in nodes) await node.Worker("queue").PollActivityAsync();

        var further = nodes.Select(node => node.Client.WorkflowService.PollActivityTaskQueueAsync(
            new() { Namespace = "default", TaskQueue = new() { Name = "queue" }, Identity = node.Address })).ToList();
        await UntilAsync(async () => (await DescribeAsync(nodes[0], "queue", TaskQueueType.Activity)).Pollers.Count == 4);
        Assert.Equal(7, (await DescribeAsync(nodes[1], "queue", TaskQueueType.Activity)).Stats.ApproximateBacklogCount);

        Clock.Advance(Seconds(1));
        Assert.Equal(["3", "4", "5"], (await Task.WhenAll(further)).Select(task => task.ActivityId).Order());
    }

    [ServerTheory]
    [InlineData("frontend.namespaceRPS=6")]
    [InlineData("frontend.globalNamespaceRPS=6")]
    [InlineData("frontend.globalRPS=6")]
    [InlineData("frontend.globalNamespaceRPS.visibility=6")]
    public async Task A_shared_rate_holds_for_the_cluster_however_its_callers_are_spread(string rate)
    {
        TestNode[] nodes = [await JoinAsync(rate), await JoinAsync(rate), await JoinAsync(rate)];
        foreach (var callers in nodes.Select(node => new[] { node }).Append(nodes))
        {
            for (var i = 0; i < 6; i++) await CountAsync(callers[i % callers.Length]);
            foreach (var node in nodes)
            {
                await RefusedAsync(Code.ResourceExhausted, "over its rate limit of 6 ", () => CountAsync(node));
            }

            Clock.Advance(Seconds(1));
        }

        static Task CountAsync(TestNode node) =>
            node.Client.WorkflowService.CountWorkflowExecutionsAsync(new() { Namespace = "default" });
    }

    [ServerFact]
    public async Task Changes_to_a_namespace_on_two_nodes_at_once_are_all_kept_and_known_to_both_when_they_return()
    {
        TestNode[] nodes = [await JoinAsync(), await JoinAsync()];
        await nodes[0].Client.WorkflowService.RegisterNamespaceAsync(new() { Namespace = "new" });
        await Task.WhenAll(Enumerable.Range(0, 20).Select(i => nodes[i % 2].Client.WorkflowService.UpdateNamespaceAsync(
            new() { Namespace = "new", UpdateInfo = new() { Data = { [$"{i}"] = "set" } } })));
        foreach (var node in nodes)
        {
            var described = await node.Client.WorkflowService.DescribeNamespaceAsync(new() { Namespace = "new" });
            Assert.Equal(20, described.NamespaceInfo.Data.Count);
        }

        await nodes[1].Client.OperatorService.DeleteNamespaceAsync(new() { Namespace = "new" });
        var describe = nodes[0].Client.WorkflowService.DescribeNamespaceAsync(new() { Namespace = "new" });
        await RefusedAsync(Code.NotFound, "not found", () => describe);
    }

    [ServerFact]
    public async Task The_floor_of_the_retry_budget_is_shared_among_the_nodes()
    {
        string[] budget = ["retry.budget.enabled=true", "retry.budget.share=0", "retry.budget.floorRPS=4"];
        TestNode[] nodes = [await JoinAsync(budget), await JoinAsync(budget)];
        var worker = nodes[0].Worker("queue");
        foreach (var node in nodes)
        {
            await worker.StartWithAsync(
                await node.OwnNameAsync("workflow"), [.. Enumerable.Range(0, 5).Select(i => ManualWorker.Activity($"{i}"))]);
        }

        for (var i = 0; i < 10; i++) await worker.FailActivityAsync((await worker.PollActivityAsync()).TaskToken, "Down");
        var commits = nodes.Select(node => node.Store.Commits).ToList();
        Clock.Advance(Seconds(1));
        await UntilAsync(() => nodes.Zip(commits).All(node => node.First.Store.Commits > node.Second));
        Assert.Equal(4, (await DescribeAsync(nodes[0], "queue", TaskQueueType.Activity)).Stats.ApproximateBacklogCount);
    }

    [ServerFact]
    public async Task The_retry_audit_has_what_every_node_has_counted()
    {
        TestNode[] nodes = [await JoinAsync(), await JoinAsync()];
        foreach (var node in nodes)
        {
            await node.Worker("queue").StartWithAsync(await node.OwnNameAsync("workflow"), ManualWorker.Activity());
        }

        using var grpc = new RawGrpc(nodes[0].Address);
        var request = new GetRetryAuditRequest { Namespace = "default" }.ToByteArray();
        var audit =
            GetRetryAuditResponse.Parser.ParseFrom(await grpc.SendAsync(AdminService.Name, "GetRetryAudit", request, default));
        Assert.Equal(2, Assert.Single(audit.Activities).Scheduled);
    }
}
