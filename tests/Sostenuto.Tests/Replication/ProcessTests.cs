using System.Text.Json;
using Sostenuto.Engine.Shards;
using Sostenuto.Tests.Replication.Sites;

namespace Sostenuto.Tests.Replication;

/// <summary>Clusters as real processes on real time, with stock clients and workers, operated by the command line.</summary>
[SlowTier]
public sealed class ProcessTests : SitesTest
{
    private static Task<WorkflowHandle<Collector, List<string>>> StartAsync(Site site, string id = "workflow") =>
        site.Client.StartWorkflowAsync((Collector c) => c.RunAsync(), Options(id));

    private static WorkflowHandle<Collector, List<string>> On(Site site, string id = "workflow") =>
        site.Client.GetWorkflowHandle<Collector, List<string>>(id);

    private static async Task AddAsync(Site site, string item, string id = "workflow")
    {
        await On(site, id).SignalAsync(c => c.AddAsync(item));
        Assert.Contains(item, await On(site, id).QueryAsync(c => c.Items()));
    }

    private static async Task<List<string>> FinishOnceItHasAsync(Site site, int items, string id = "workflow")
    {
        await UntilAsync(async () => (await On(site, id).QueryAsync(c => c.Items())).Count >= items);
        await On(site, id).SignalAsync(c => c.FinishAsync());
        return await On(site, id).GetResultAsync();
    }

    private static async Task SucceedsAsync(ProcessSite site, string expected, params string[] command)
    {
        var (exitCode, output) = await site.CommandAsync(command);
        Assert.Matches(expected, output);
        Assert.Equal(0, exitCode);
    }

    [ServerFact]
    public async Task A_graceful_failover_and_the_way_back_lose_and_repeat_nothing_under_load()
    {
        var (east, west) = await ProcessesAsync();
        await ShareAsync(east, west);
        var load = new PipelineLoad(entrance: east, east, west);

        await load.ProgressAsync();
        await SucceedsAsync(east, "active in west, with version 2", "namespace", "failover", "--to", "west");
        await load.ProgressAsync();
        await SucceedsAsync(east, "active in east, with version 101", "namespace", "failover", "--to", "east");
        await load.ProgressAsync();

        await load.FinishAsync();
        await AssertAlikeAsync<Pipeline>(east, west);
        var versions = (await west.HistoriesAsync()).Values.SelectMany(history => history.Events).Select(e => e.Version);
        Assert.Equal([1, 2, 101], versions.Distinct().Order());
    }

    [ServerFact]
    public async Task A_forced_failover_works_while_the_other_cluster_is_dead_which_brings_its_last_signals_when_it_returns()
    {
        var (east, west) = await ProcessesAsync();
        await ShareAsync(east, west);
        east.RunWorker<Collector>();
        west.RunWorker<Collector>();
        await StartAsync(east);
        await AddAsync(east, "sent");
        await east.SentAsync(west);
        await Site.PartitionAsync(east, west);
        await AddAsync(east, "unsent");
        await StartAsync(east, "unheard of");
        await east.StopWorkersAsync();
        await east.StopAsync();

        await SucceedsAsync(west, "active in west", "namespace", "failover", "--to", "west", "--force");
        await AddAsync(west, "after");
        Assert.Equal(["sent", "after"], await On(west).QueryAsync(c => c.Items()));

        Site.Heal(east, west);
        await east.StartAsync();
        await east.UntilStateAsync("standby");
        Assert.Equal(["sent", "after", "unsent"], await FinishOnceItHasAsync(east, items: 3));
        await east.SentAsync(west);
        Assert.Empty(await FinishOnceItHasAsync(west, items: 0, "unheard of"));
        await AssertAlikeAsync<Collector>(east, west);
    }

    [ServerFact]
    public async Task A_split_brain_ends_with_one_history_one_open_run_and_every_signal_once()
    {
        var (east, west) = await ProcessesAsync();
        await ShareAsync(east, west);
        east.RunWorker<Collector>();
        west.RunWorker<Collector>();
        await StartAsync(east);
        await AddAsync(east, "before");
        await east.SentAsync(west);

        await Site.PartitionAsync(east, west);
        await west.ForceAsync(west);
        var (loser, winner) = (await StartAsync(east, "twin"), await StartAsync(west, "twin"));
        foreach (var (site, id) in new[] { (east, "workflow"), (west, "workflow"), (east, "twin"), (west, "twin") })
        {
            await AddAsync(site, $"{site.Name} 1", id);
            await AddAsync(site, $"{site.Name} 2", id);
        }

        Site.Heal(east, west);
        await east.UntilStateAsync("standby");

        Assert.Equal(["before", "west 1", "west 2", "east 1", "east 2"], await FinishOnceItHasAsync(west, items: 5));
        await loser.FailureAsync<TerminatedFailureException>();
        await west.SentAsync(east);
        var open = await east.Client.ListWorkflowsAsync("ExecutionStatus = 'Running'").ToListAsync();
        Assert.Equal(winner.ResultRunId, Assert.Single(open).RunId);
        Assert.Equal(["west 1", "west 2", "east 1", "east 2"], await FinishOnceItHasAsync(west, items: 4, "twin"));
        await AssertAlikeAsync<Collector>(east, west);
    }

    [ServerFact]
    public async Task A_cluster_that_was_away_past_the_capacity_of_the_cache_catches_up_from_the_database()
    {
        var (east, west) = await ProcessesAsync(settings: "replication.cacheCapacity=20");
        await ShareAsync(east, west);
        await west.StopAsync();
        var load = new PipelineLoad(entrance: east, east);
        await load.ProgressAsync();
        await load.FinishAsync();

        var (exitCode, json) = await east.CommandAsync("replication", "status", "-o", "json");
        var away = JsonDocument.Parse(json).RootElement.GetProperty("remotes")[0];
        Assert.Equal(1, exitCode);
        Assert.InRange(away.GetProperty("lagTasks").GetInt64(), 100, 10_000);
        Assert.True(away.GetProperty("lagSeconds").GetDouble() > 0);
        Assert.Contains("cannot be reached", away.GetProperty("problem").GetString());

        await west.StartAsync();
        await AssertAlikeAsync<Pipeline>(east, west);
        var back = await east.StatusOfAsync(west);
        Assert.InRange(back.CacheMisses, away.GetProperty("lagTasks").GetInt64() - 20, long.MaxValue);
        Assert.InRange(back.CacheHits, 1, 20);
    }

    [ServerFact]
    public async Task A_poison_task_becomes_a_dead_letter_holds_up_no_other_and_is_merged()
    {
        var (east, west) = await ProcessesAsync(westOnPostgres: true);
        await ShareAsync(east, west);
        west.Postgres.Run(@"ALTER TABLE runs ADD CONSTRAINT poisoned CHECK (workflow_id <> 'poison'::bytea)");
        var neighbour = Enumerable.Range(0, int.MaxValue).Select(n => $"neighbour-{n}")
            .First(id => ShardLeases.ShardOf(id) == ShardLeases.ShardOf("poison"));

        await StartAsync(east, "poison");
        await StartAsync(east, neighbour);
        await east.SentAsync(west);

        Assert.Equal([neighbour], await west.Client.ListWorkflowsAsync("").Select(run => run.Id).ToListAsync());
        await SucceedsAsync(west, "east +1$", "replication", "dlq", "count");
        await SucceedsAsync(west, @"\n\d+ .* default +poison .*poisoned", "replication", "dlq", "read", "--source", "east");
        var refused = await east.CommandAsync("namespace", "failover", "--to", "west");
        Assert.Equal((2, true), (refused.ExitCode, refused.Output.Contains("has dead letters")));
        string[] merge = ["replication", "dlq", "merge", "--source", "east", "--through", $"{int.MaxValue}"];
        Assert.Equal(1, (await west.CommandAsync(merge)).ExitCode);

        west.Postgres.Run("ALTER TABLE runs DROP CONSTRAINT poisoned");
        await SucceedsAsync(west, "Merged: 1. Failed again: 0.", merge);
        await SucceedsAsync(
            west, @"east +127.0.0.1:\d+ .* 0\n\n.*\ndefault +standby +east +1 +east,west", "replication", "status");
        await AssertAlikeAsync(east, west);
    }

    [ServerFact]
    public async Task A_local_namespace_moves_from_a_sqlite_file_to_postgresql_without_stopping()
    {
        var (east, west) = await ProcessesAsync(westOnPostgres: true);
        var load = new PipelineLoad(entrance: east, east, west);
        var sleeper = await east.Client.StartWorkflowAsync((Pipeline p) => p.RunAsync(), new("sleeper", "nobody polls this"));
        await load.ProgressAsync();

        await SucceedsAsync(east, "Added", "replication", "add-cluster", west.Address);
        await SucceedsAsync(west, "Added", "replication", "add-cluster", east.Address);
        await SucceedsAsync(east, "is in east, west", "namespace", "replicate", "--cluster", "east", "--cluster", "west");
        await SucceedsAsync(east, "active in west", "namespace", "failover", "--to", "west", "--timeout", "1m");
        await load.ProgressAsync();
        await load.FinishAsync();
        await AssertAlikeAsync<Pipeline>(east, west);

        await SucceedsAsync(west, "is in west,", "namespace", "replicate", "--cluster", "west");
        await SucceedsAsync(west, "Removed", "replication", "remove-cluster", "east");
        await east.StopWorkersAsync();
        await east.StopAsync();
        var task = await new ManualWorker(west.Client, "nobody polls this").PollAsync();
        Assert.Equal(sleeper.ResultRunId, task.WorkflowExecution.RunId);
        Assert.Equal(EventType.WorkflowTaskStarted, task.History.Events[^1].EventType);
    }
}
