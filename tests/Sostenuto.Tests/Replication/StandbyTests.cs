using Sostenuto.Tests.Replication.Sites;
using Temporalio.Api.ErrorDetails.V1;
using Temporalio.Client.Schedules;

namespace Sostenuto.Tests.Replication;

public sealed class StandbyTests : SitesTest
{
    internal static Schedule Hourly() => new(
        ScheduleActionStartWorkflow.Create((Counter c) => c.RunAsync(), Options("scheduled")),
        new() { Intervals = [new(TimeSpan.FromHours(1))] });

    [ServerTheory]
    [InlineData(Deployments.Sqlite, Deployments.Postgres)]
    [InlineData(Deployments.Postgres, Deployments.Sqlite)]
    public async Task A_standby_forwards_calls_and_serves_reads_and_search_by_itself(Deployments active, Deployments standby)
    {
        var (east, west) = await PairAsync(active, standby);
        east.RunWorker<Account>();

        var account = await west.Client.StartWorkflowAsync((Account a) => a.RunAsync(10), Options());
        await account.SignalAsync(a => a.TipAsync(1));
        Assert.Equal(16, await account.ExecuteUpdateAsync(a => a.DepositAsync(5)));
        Assert.Equal(16, await account.QueryAsync(a => a.Balance()));
        await Assert.ThrowsAsync<WorkflowAlreadyStartedException>(
            () => west.Client.StartWorkflowAsync((Account a) => a.RunAsync(0), Options()));
        await account.CancelAsync();
        await account.FailureAsync<CanceledFailureException>();
        var other = await west.Client.StartWorkflowAsync((Account a) => a.RunAsync(0), Options("other"));
        await other.TerminateAsync();
        await other.FailureAsync<TerminatedFailureException>();

        await AssertAlikeAsync<Account>(east, west);
        await east.StopWorkersAsync();
        await east.StopAsync();
        Assert.Equal(WorkflowExecutionStatus.Canceled, await account.StatusAsync());
        Assert.Equal(1, (await west.Client.CountWorkflowsAsync("ExecutionStatus = 'Terminated'")).Count);
        await RefusedAsync(
            Code.Unavailable,
            "active in cluster east",
            () => west.Client.WorkflowService.StartWorkflowExecutionAsync(west.Manual.Start("third"), new() { Retry = false }));
    }

    [ServerFact]
    public async Task With_forwarding_off_a_standby_answers_that_the_namespace_is_not_active()
    {
        var (east, west) = await PairAsync();
        await east.Manual.StartAsync();
        await east.SentAsync(west);
        west.Configure("replication.forwarding: false");

        var refusal =
            await RefusedAsync(Code.FailedPrecondition, "active in cluster east", () => west.Manual.StartAsync("other"));
        await RefusedAsync(
            Code.FailedPrecondition, "not in this one", () => west.Client.GetWorkflowHandle("workflow").CancelAsync());

        Assert.Equal(
            new() { Namespace = "default", CurrentCluster = "west", ActiveCluster = "east" },
            refusal.GrpcStatus.Value.Details[0].Unpack<NamespaceNotActiveFailure>());
        Assert.Equal(2, (await west.Client.GetWorkflowHandle("workflow").EventTypesAsync()).Count);
        await RefusedAsync(Code.NotFound, "not found", () => west.Client.GetWorkflowHandle("other").DescribeAsync());
    }

    [ServerTheory]
    [InlineData(Deployments.Sqlite)]
    [InlineData(Deployments.ThreeNodes)]
    public async Task Timers_retries_and_tasks_wait_on_a_standby_and_resume_at_the_failover(Deployments standby)
    {
        var (east, west) = await PairAsync(west: standby);
        await east.Manual.StartWithAsync("retry", ManualWorker.Activity());
        var attempt = await east.Manual.PollActivityAsync();
        await east.Client.GetAsyncActivityHandle(attempt.TaskToken.ToByteArray()).HeartbeatAsync(new() { Details = ["half"] });
        await east.Manual.FailActivityAsync(attempt.TaskToken, "Boom");
        await east.Manual.StartWithAsync("timer", ManualWorker.Timer(Seconds(2)));
        await east.Manual.StartAsync("held");
        await east.Manual.PollAsync();
        await east.Manual.StartAsync("waiting");
        await east.SentAsync(west);
        await east.StopAsync();

        var tasks = Enumerable.Range(0, 3).Select(_ => west.Manual.PollAsync()).ToList();
        var (retry, commits) = (west.Manual.PollActivityAsync(), west.Store.Commits);
        Clock.Advance(Seconds(3));
        await UntilAsync(async () => (await west.Client.WorkflowService.DescribeTaskQueueAsync(
            new() { Namespace = "default", TaskQueue = new() { Name = Queue } })).Pollers.Count > 0);
        Assert.Equal((commits, false), (west.Store.Commits, retry.IsCompleted || tasks.Exists(task => task.IsCompleted)));

        // The clock stands still from here on, so nothing can be waiting for a timeout.
        await west.ForceAsync(west);

        var resumed = (await Task.WhenAll(tasks)).ToDictionary(t => t.WorkflowExecution.WorkflowId, t => t.History.Events);
        Assert.Equal(["held", "timer", "waiting"], resumed.Keys.Order());
        Assert.Equal(WorkflowTaskFailedCause.FailoverCloseCommand, resumed["held"][3].WorkflowTaskFailedEventAttributes.Cause);
        Assert.Equal((EventType.TimerFired, 2), (resumed["timer"][5].EventType, resumed["timer"][5].Version));
        Assert.Equal((2, "\"half\""), ((await retry).Attempt, (await retry).HeartbeatDetails.Payloads_[0].Data.ToStringUtf8()));
    }

    [ServerFact]
    public async Task A_schedule_and_its_changes_replicate_and_it_acts_only_where_it_is_active()
    {
        var (east, west) = await PairAsync();
        west.RunWorker<Counter>();
        var schedule = await west.Client.CreateScheduleAsync("hourly", Hourly());
        await east.Client.CreateScheduleAsync("doomed", Hourly());
        await schedule.PauseAsync("a note");
        await schedule.UnpauseAsync("again");
        await east.Client.GetScheduleHandle("doomed").DeleteAsync();
        await east.HandOverAsync(west);

        Clock.Advance(TimeSpan.FromHours(1));

        await UntilAsync(async () => (await west.Client.CountWorkflowsAsync("ExecutionStatus = 'Completed'")).Count == 1);
        await UntilAsync(async () => (await schedule.DescribeAsync()).Info is { NumActions: 1, RunningActions.Count: 0 });
        await AssertAlikeAsync<Counter>(east, west);
        var copy = await east.Client.GetScheduleHandle("hourly").DescribeAsync();
        Assert.Equal(("again", 1), (copy.Schedule.State.Note, copy.Info.NumActions));
        Assert.Equal("hourly", (await west.Client.ListSchedulesAsync().SingleAsync()).Id);
        Assert.Single(await east.HistoriesAsync());
    }

    [ServerFact]
    public async Task A_deletion_replicates_and_a_run_that_expired_unseen_does_not_stay_open()
    {
        var (east, west) = await PairAsync();
        await east.Manual.StartAsync("deleted");
        var expiring = await east.Manual.StartAsync("expiring");
        await west.Client.WorkflowService.DeleteWorkflowExecutionAsync(
            new() { Namespace = "default", WorkflowExecution = new() { WorkflowId = "deleted" } });
        await east.SentAsync(west);
        Assert.Equal("expiring", (await west.Client.ListWorkflowsAsync("").SingleAsync()).Id);

        await Site.PartitionAsync(east, west);
        await expiring.TerminateAsync();
        await east.StopAsync();
        Clock.Advance(TimeSpan.FromDays(4));
        await east.StartAsync();
        await UntilAsync(() => east.Store.Number("SELECT count(*) FROM runs") == 0);
        Site.Heal(east, west);

        await east.SentAsync(west);
        Assert.Equal(0, west.Store.Number("SELECT (SELECT count(*) FROM runs) + (SELECT count(*) FROM backlog)"));
    }
}
