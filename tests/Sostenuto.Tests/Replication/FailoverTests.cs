using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;
using Sostenuto.Tests.Replication.Sites;
using Temporalio.Api.Command.V1;

namespace Sostenuto.Tests.Replication;

public sealed class FailoverTests : SitesTest
{
    private static Command Child(string id) => new()
    {
        CommandType = CommandType.StartChildWorkflowExecution,
        StartChildWorkflowExecutionCommandAttributes = new()
        {
            WorkflowId = id,
            WorkflowType = new() { Name = "Manual" },
            TaskQueue = new() { Name = "children" },
        },
    };

    [ServerFact]
    public async Task A_graceful_failover_out_of_three_nodes_keeps_a_buffered_signal_and_a_running_activity()
    {
        var (east, west) = await PairAsync(Deployments.ThreeNodes);
        var busy = await east.Manual.StartWithAsync("busy", ManualWorker.Activity());
        var activity = await east.Manual.PollActivityAsync();
        var signalled = await east.Manual.StartAsync("signalled");
        var task = await east.Manual.PollAsync();
        await signalled.SignalAsync("buffered", []);

        var done = await west.Client.WorkflowService.UpdateNamespaceAsync(new()
        {
            Namespace = "default",
            ReplicationConfig = new() { ActiveClusterName = "west", State = ReplicationState.Handover },
        });

        Assert.Equal(("west", 2), (done.ReplicationConfig.ActiveClusterName, done.FailoverVersion));
        await RefusedAsync(Code.FailedPrecondition, "active in cluster west", () => east.Manual.CompleteAsync(task));
        await east.Manual.CompleteActivityAsync(activity.TaskToken);
        Assert.Equal(2, (await busy.EventAsync(EventType.ActivityTaskCompleted)).Version);
        Assert.Equal(2, (await signalled.EventAsync(EventType.WorkflowExecutionSignaled)).Version);
    }

    [ServerFact]
    public async Task A_signal_that_is_sent_again_after_continue_as_new_and_a_failover_takes_effect_once()
    {
        var (east, west) = await PairAsync();
        var signal = new SignalWorkflowExecutionRequest
        {
            Namespace = "default",
            WorkflowExecution = new() { WorkflowId = "workflow" },
            SignalName = "signal",
            RequestId = "once",
        };
        await east.Manual.StartAsync();
        await east.Client.WorkflowService.SignalWorkflowExecutionAsync(signal);
        await east.Manual.CompleteAsync(
            await east.Manual.PollAsync(), new Command { ContinueAsNewWorkflowExecutionCommandAttributes = new() });
        await east.HandOverAsync(west, seconds: 30);

        await west.Client.WorkflowService.SignalWorkflowExecutionAsync(signal);
        var next = west.Client.GetWorkflowHandle("workflow");
        Assert.DoesNotContain(EventType.WorkflowExecutionSignaled, await next.EventTypesAsync());
        Assert.Single((await next.DescribeFullyAsync()).WorkflowExecutionInfo.AutoResetPoints.Points);
    }

    [ServerFact]
    public async Task A_graceful_failover_to_a_cluster_that_cannot_catch_up_changes_nothing()
    {
        var (east, west) = await PairAsync();
        west.LinkTo(east).Cut();
        await east.Manual.StartAsync();

        var refusal = await Assert.ThrowsAsync<Grpc.Core.RpcException>(() => east.HandOverAsync(west, seconds: 0.3));

        Assert.Contains("nothing has changed. Cluster west did not catch up within 300ms", refusal.Status.Detail);
        Assert.Equal(("active", 1), (await east.StatusAsync()).Namespaces.Select(n => (n.State, n.FailoverVersion)).Single());
        Assert.Equal("east", (await west.StatusAsync()).Namespaces.Single().ActiveCluster);
    }

    [ServerTheory]
    [InlineData("its time is up")]
    [InlineData("a failover is forced")]
    public async Task Calls_and_timers_that_a_handover_holds_go_on_when(string ending)
    {
        var (east, west) = await PairAsync();
        var sleeper = await east.Manual.StartWithAsync("sleeper", ManualWorker.Timer(Seconds(5)));
        await east.SentAsync(west);

        // West answers until the writes have stopped, and then no more.
        east.Store.AfterNamespaceWrite = () =>
        {
            east.Store.AfterNamespaceWrite = null;
            east.LinkTo(west).Stall();
        };
        var handover = east.HandOverAsync(west, seconds: ending == "a failover is forced" ? 60 : 8);
        await east.UntilStateAsync("handing over");
        var held = east.Manual.StartAsync("held");
        Clock.Advance(Seconds(5));
        if (ending == "a failover is forced")
        {
            await west.ForceAsync(west);
            east.LinkTo(west).Heal();
        }

        await Assert.ThrowsAsync<Grpc.Core.RpcException>(() => handover);
        var version = ending == "a failover is forced" ? 2 : 1;
        Assert.Equal(version, (await (await held).EventAsync(EventType.WorkflowExecutionStarted)).Version);
        Assert.Equal(version, (await sleeper.EventAsync(EventType.TimerFired)).Version);
    }

    [ServerFact]
    public async Task A_handover_that_a_crash_has_left_behind_ends_by_itself()
    {
        var (east, _) = await PairAsync();
        var sleeper = await east.Manual.StartWithAsync("sleeper", ManualWorker.Timer(Seconds(5)));
        var stored = (await east.Store.ReadNamespacesAsync()).Single();
        var record = NamespaceRecord.Parser.ParseFrom(stored);
        record.Standing.HandoverUntil = Micros.Of(DateTimeOffset.UtcNow + Seconds(2));
        Assert.True(await east.Store.WriteNamespaceAsync(Guid.Parse(record.Id), record.Name, record.ToByteArray(), stored));
        await east.StopAsync();
        Clock.Advance(Seconds(5));

        await east.StartAsync();

        await sleeper.EventAsync(EventType.TimerFired);
        Assert.Equal(("active", 1), (await east.StatusAsync()).Namespaces.Select(n => (n.State, n.FailoverVersion)).Single());
    }

    [ServerFact]
    public async Task A_parent_hears_of_a_child_whose_report_went_to_the_branch_that_lost()
    {
        var (east, west) = await PairAsync();
        var parent = await east.Manual.StartWithAsync("parent", Child("child"));
        await east.Manual.CompleteAsync(await east.Manual.PollAsync());
        await east.SentAsync(west);
        await Site.PartitionAsync(east, west);
        var children = new ManualWorker(east.Client, "children");
        await children.CompleteAsync(await children.PollAsync(), ManualWorker.Finish());
        await parent.EventAsync(EventType.ChildWorkflowExecutionCompleted);
        await UntilAsync(() => east.Store.Number($"SELECT count(*) FROM run_parts WHERE kind = {PartKind.Letter:D}") == 0);
        await west.ForceAsync(west);
        await west.Client.GetWorkflowHandle("parent").SignalAsync("makes a branch", []);

        Site.Heal(east, west);

        var heard = await west.Client.GetWorkflowHandle("parent").EventAsync(EventType.ChildWorkflowExecutionCompleted);
        Assert.Equal(2, heard.Version);
    }

    [ServerFact]
    public async Task A_child_whose_start_never_arrived_is_started_again_after_a_forced_failover()
    {
        ExpectsErrorsInLog = true;
        var (east, west) = await PairAsync();
        west.Store.BeforeCommit = Refusing("child");
        var parent = await east.Manual.StartWithAsync("parent", Child("child"));
        var started = await parent.EventAsync(EventType.ChildWorkflowExecutionStarted);
        await east.SentAsync(west);
        await east.StopAsync();
        west.Store.BeforeCommit = null;

        await west.ForceAsync(west);

        Assert.Equal(
            started.ChildWorkflowExecutionStartedEventAttributes.WorkflowExecution,
            (await new ManualWorker(west.Client, "children").PollAsync()).WorkflowExecution);
    }

    [ServerFact]
    public async Task The_clusters_that_survive_give_each_other_what_the_dead_one_sent_to_only_one()
    {
        var (east, west, north) = (await NewAsync(), await NewAsync(), await NewAsync());
        await ShareAsync(east, west, north);
        await Site.PartitionAsync(north, east);
        await east.Manual.StartAsync("only west has");
        await east.SentAsync(west);
        await Site.PartitionAsync(west, east);

        // North gets both. It is made to fail the first, which leaves each with one.
        ExpectsErrorsInLog = true;
        north.Store.BeforeCommit = Refusing("only west has");
        await east.Manual.StartAsync("only north has");
        Site.Heal(north, east);
        await east.SentAsync(north);
        await east.StopAsync();
        north.Store.BeforeCommit = null;

        await north.ForceAsync(west);

        await UntilAsync(async () => (await west.HistoriesAsync()).Count + (await north.HistoriesAsync()).Count == 4);
        Assert.Equal([1, 1, 2], (await west.Manual.PollAsync()).History.Events.Select(e => e.Version));
    }

    private static Action<IReadOnlyList<StepWrite>> Refusing(string workflowId) => steps =>
    {
        if (steps.Any(step => step.Workflow.WorkflowId == workflowId)) throw new InvalidOperationException("Not today.");
    };
}
