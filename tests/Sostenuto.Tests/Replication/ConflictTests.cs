using Sostenuto.Tests.Replication.Sites;

namespace Sostenuto.Tests.Replication;

public sealed class ConflictTests : SitesTest
{
    private static WorkflowHandle<Account, int> On(Site site) => site.Client.GetWorkflowHandle<Account, int>("workflow");

    /// <summary>Both clusters have an account with 100 in it, and are active.</summary>
    private async Task<(InnerSite East, InnerSite West)> SplitAsync(Deployments loser = Deployments.Sqlite)
    {
        var (east, west) = await PairAsync(loser);
        foreach (var site in new[] { east, west })
        {
            site.Configure("history.workflowIdReuseMinimalInterval: 0");
            site.RunWorker<Account>();
        }

        await east.Client.StartWorkflowAsync((Account a) => a.RunAsync(100), Options());
        await On(east).QueryAsync(a => a.Balance());
        await east.SentAsync(west);
        await Site.PartitionAsync(east, west);
        await west.ForceAsync(west);
        return (east, west);
    }

    /// <summary>Strays that find the link still down are sent again after a pause.</summary>
    private async Task HealAsync(InnerSite east, InnerSite west)
    {
        Site.Heal(east, west);
        await west.SentAsync(east);
        await east.SentAsync(west);
        await Clock.AdvanceUntilAsync(
            Seconds(0.01),
            () => new[] { east, west }.All(site => site.Store.Number("SELECT count(*) FROM runs WHERE kind = 3") == 0));
    }

    [ServerTheory]
    [InlineData(Deployments.Sqlite)]
    [InlineData(Deployments.Postgres)]
    public async Task Signals_and_updates_of_the_branch_that_lost_reach_the_winner_once(Deployments loser)
    {
        var (east, west) = await SplitAsync(loser);
        await On(east).ExecuteUpdateAsync(a => a.DepositAsync(1));
        await On(east).SignalAsync(a => a.TipAsync(2));
        await On(east).ExecuteUpdateAsync(a => a.DepositAsync(4), new("on both sides"));
        await On(west).ExecuteUpdateAsync(a => a.DepositAsync(4), new("on both sides"));
        await On(west).SignalAsync(a => a.TipAsync(8));

        await HealAsync(east, west);

        Assert.Equal(115, await On(east).QueryAsync(a => a.Balance()));
        await AssertAlikeAsync<Account>(east, west);
    }

    [ServerTheory]
    [InlineData(Deployments.Sqlite)]
    [InlineData(Deployments.Postgres)]
    public async Task A_run_that_closed_on_the_losing_branch_is_open_again_and_its_cancellation_is_kept(Deployments loser)
    {
        var (east, west) = await SplitAsync(loser);
        await east.Client.WorkflowService.TerminateWorkflowExecutionAsync(
            new() { Namespace = "default", WorkflowExecution = new() { WorkflowId = "workflow" } });
        await east.Client.StartWorkflowAsync((Account a) => a.RunAsync(0), Options());
        await east.StopWorkersAsync();
        await On(east).CancelAsync();
        await On(west).ExecuteUpdateAsync(a => a.DepositAsync(1));
        await west.StopWorkersAsync();

        await HealAsync(east, west);

        await UntilAsync(async () => (await east.Client.CountWorkflowsAsync("ExecutionStatus = 'Terminated'")).Count == 1);
        await AssertAlikeAsync<Account>(east, west);
        var open = await east.Client.ListWorkflowsAsync("ExecutionStatus = 'Running'").SingleAsync();
        Assert.Equal(open.RunId, (await On(east).DescribeAsync()).RunId);
        var types = await On(east).EventTypesAsync();
        Assert.Contains(EventType.WorkflowExecutionUpdateCompleted, types);
        Assert.Single(types, EventType.WorkflowExecutionCancelRequested);
    }

    [ServerFact]
    public async Task Chains_that_continued_as_new_on_both_sides_leave_one_run_with_every_input_once()
    {
        var (east, west) = await SplitAsync();
        foreach (var (site, tip) in new[] { (east, 1), (west, 2), (east, 4), (west, 8), (east, 16) })
        {
            var run = site.Client.GetWorkflowHandle("workflow", (await On(site).DescribeAsync()).RunId);
            await On(site).SignalAsync(a => a.TipAsync(tip));
            await run.SignalAsync("End", ["renew"]);
            await run.EventAsync(EventType.WorkflowExecutionContinuedAsNew);
        }

        await HealAsync(east, west);

        await UntilAsync(async () => (await east.Client.CountWorkflowsAsync("ExecutionStatus = 'Running'")).Count == 1);
        await UntilAsync(async () => await On(east).QueryAsync(a => a.Balance()) >= 131);
        Assert.Equal(131, await On(west).QueryAsync(a => a.Balance()));
    }

    [ServerFact]
    public async Task A_winner_that_has_completed_takes_its_last_task_again_to_see_a_signal_from_the_other_side()
    {
        var (east, west) = await SplitAsync();
        await On(east).SignalAsync(a => a.TipAsync(5));
        await On(west).SignalAsync(a => a.EndAsync("for good"));
        Assert.Equal(100, await On(west).GetResultAsync());

        await HealAsync(east, west);

        Assert.Equal(105, await On(west).GetResultAsync());
        await AssertAlikeAsync<Account>(east, west);
    }

    [ServerFact]
    public async Task A_winner_that_was_terminated_stays_so_and_the_log_says_what_could_not_reach_it()
    {
        var (east, west) = await SplitAsync();
        await On(east).SignalAsync(a => a.TipAsync(5));
        await On(west).TerminateAsync();

        await HealAsync(east, west);

        Assert.Equal(WorkflowExecutionStatus.Terminated, await On(east).StatusAsync());
        Assert.Contains(west.Log.Lines, line => line.Text.Contains("cannot reach workflow workflow. Its status is Terminated"));
    }

    [ServerTheory]
    [InlineData("other", 2)]
    [InlineData("same", 1)]
    public async Task Signals_that_two_branches_send_under_one_event_id_both_arrive_unless_they_are_alike(string name, int count)
    {
        var (east, west) = await PairAsync();
        await new ManualWorker(east.Client, "elsewhere").StartAsync("target");
        await east.Manual.StartAsync("sender");
        await east.SentAsync(west);
        await Site.PartitionAsync(east, west);
        await west.ForceAsync(west);
        foreach (var (site, signal) in new[] { (east, "same"), (west, name) })
        {
            await site.Manual.CompleteAsync(await site.Manual.PollAsync(), new Temporalio.Api.Command.V1.Command
            {
                CommandType = CommandType.SignalExternalWorkflowExecution,
                SignalExternalWorkflowExecutionCommandAttributes =
                    new() { Execution = new() { WorkflowId = "target" }, SignalName = signal },
            });
            await site.Client.GetWorkflowHandle("sender").EventAsync(EventType.ExternalWorkflowExecutionSignaled);
        }

        await HealAsync(east, west);

        var events = await west.Client.GetWorkflowHandle("target").EventTypesAsync();
        Assert.Equal(count, events.Count(type => type == EventType.WorkflowExecutionSignaled));
    }

    [ServerFact]
    public async Task A_schedule_that_the_winner_has_deleted_stays_deleted_though_the_loser_changed_it()
    {
        var (east, west) = await PairAsync();
        var schedule = await east.Client.CreateScheduleAsync("hourly", StandbyTests.Hourly());
        await east.SentAsync(west);
        await Site.PartitionAsync(east, west);
        await west.ForceAsync(west);
        await west.Client.GetScheduleHandle("hourly").DeleteAsync();
        await schedule.PauseAsync();

        Site.Heal(east, west);
        await east.SentAsync(west);
        await west.SentAsync(east);
        await east.SentAsync(west);

        Assert.Equal((0, 0), (east.Store.Number("SELECT count(*) FROM runs"), west.Store.Number("SELECT count(*) FROM runs")));
    }
}
