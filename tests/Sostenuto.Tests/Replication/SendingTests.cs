using System.Diagnostics.Metrics;
using Sostenuto.Engine.Replication;
using Sostenuto.Engine.Replication.Sending;
using Sostenuto.Engine.Storage;
using Sostenuto.Tests.Replication.Sites;

namespace Sostenuto.Tests.Replication;

public sealed class SendingTests : SitesTest
{
    private const string Tasks = "SELECT count(*) FROM replication_tasks";

    [ServerFact]
    public async Task A_cluster_that_keeps_up_is_served_from_memory_and_tasks_are_deleted_behind_the_slowest()
    {
        var (east, west, north) = (await NewAsync(Deployments.Postgres), await NewAsync(), await NewAsync());
        await ShareAsync(east, west, north);
        await east.SentAsync(west, north);
        await Site.PartitionAsync(north, east);
        var reads = east.Store.HistoryReads;

        for (var n = 0; n < 5; n++) await east.Manual.StartWithAsync($"{n}", ManualWorker.Finish());
        await east.SentAsync(west);
        await UntilAsync(() => east.Store.Number("SELECT coalesce(sum(level % 1024), 0) FROM replication_acks") == 10);

        var status = await east.StatusOfAsync(west);
        Assert.Equal((10, 0, reads), (status.CacheHits, status.CacheMisses, east.Store.HistoryReads));
        Assert.Equal(10, east.Store.Number(Tasks));

        // The levels outlive a restart of both sides, so only north is sent anything.
        await west.StopAsync();
        await east.StopAsync();
        await east.StartAsync();
        await west.StartAsync();
        Site.Heal(north, east);
        await UntilAsync(() => east.Store.Number(Tasks) == 0);
        Assert.Equal([10, 0], (await east.StatusAsync()).Remotes.Select(remote => remote.CacheHits + remote.CacheMisses));
        Assert.Equal(5, (await north.HistoriesAsync()).Count);
    }

    [ServerFact]
    public async Task Tasks_of_earlier_owners_are_sent_between_two_clusters_of_three_nodes()
    {
        var (east, west) = await PairAsync(Deployments.ThreeNodes, Deployments.ThreeNodes);
        await Site.PartitionAsync(west, east);
        var workflows = await Task.WhenAll(Enumerable.Range(0, 20).Select(n => east.Manual.StartAsync($"{n}")));

        // Each shard changes hands as the nodes stop and as they join.
        await east.StopAsync();
        await east.StartAsync();
        await Task.WhenAll(workflows.Select(workflow => workflow.SignalAsync("later", [])));
        Assert.Equal(40, (await east.StatusOfAsync(west)).LagTasks);
        Site.Heal(east, west);

        await AssertAlikeAsync<Collector>(east, west);
        await UntilAsync(() => east.Store.Number(Tasks) == 0);
    }

    [ServerFact]
    public async Task Tasks_and_runs_that_are_larger_than_a_batch_or_a_request_are_sent()
    {
        var (east, west) = (await NewAsync(), await NewAsync());
        east.Configure("replication.batchBytes: 1000\nreplication.cacheBytes: 1000");
        var (megabyte, workflow) = (new string('x', 1024 * 1024), await east.Manual.StartAsync());
        for (var n = 0; n < 5; n++) await workflow.SignalAsync("large", [megabyte]);
        await ShareAsync(east, west);

        // The reset run is one task with all of those signals.
        await east.Client.WorkflowService.ResetWorkflowExecutionAsync(new()
        {
            Namespace = "default",
            WorkflowExecution = new() { WorkflowId = workflow.Id },
            WorkflowTaskFinishEventId = 3,
        });

        await AssertAlikeAsync<Collector>(east, west);
        Assert.All((await west.HistoriesAsync()).Values, run => Assert.InRange(run.Events.Sum(e => e.CalculateSize()), 5e6, 6e6));
    }

    [ServerFact]
    public async Task Fetches_follow_their_rate_and_the_metrics_show_the_lag()
    {
        var (east, west) = (await NewAsync(name: "metered"), await NewAsync());
        await ShareAsync(east, west);
        await west.StopAsync();
        await west.StartAsync("replication.fetchRPS=0");
        await east.Manual.StartAsync();
        Clock.Advance(Seconds(7));

        Assert.Equal(
            new Dictionary<string, double>
            {
                ["lag.tasks"] = 1,
                ["lag.seconds"] = 7,
                ["batch.size"] = Batch.SmallestSize,
                ["dead_letters"] = 0,
                ["cache.hits"] = 0,
                ["cache.misses"] = 0,
                ["resends"] = 0,
            },
            Measure("metered"));

        west.Configure("replication.fetchRPS: 10");
        await UntilAsync(() => Measure("metered") is var now && (now["lag.tasks"], now["cache.hits"]) == (0, 1));
    }

    [ServerFact]
    public async Task A_commit_in_doubt_and_a_failing_standby_lose_no_task_and_make_no_dead_letter()
    {
        ExpectsErrorsInLog = true;
        var (east, west) = await PairAsync();
        var workflow = await east.Manual.StartAsync();
        await east.SentAsync(west);

        east.Store.FailNextCommit(goesThrough: true);
        west.Store.FailNextCommit(goesThrough: false);
        await workflow.SignalAsync("first", []);
        east.Store.FailNextCommit(goesThrough: false);
        await workflow.SignalAsync("second", []);

        await AssertAlikeAsync<Collector>(east, west);
        Assert.Equal(4, (await west.HistoriesAsync()).Values.Single().Events.Count);
        Assert.Equal(0, (await west.StatusOfAsync(east)).DeadLetters);
    }

    [ServerFact]
    public async Task Dead_letters_are_read_by_page_purged_up_to_an_id_and_made_up_for_by_a_later_task()
    {
        ExpectsErrorsInLog = true;
        var (east, west) = await PairAsync();
        west.Store.BeforeCommit = _ => throw new InvalidOperationException("Not today.");
        await Task.WhenAll(Enumerable.Range(0, 3).Select(n => east.Manual.StartAsync($"{n}")));
        await east.SentAsync(west);
        west.Store.BeforeCommit = null;

        var first = await ReadAsync(afterId: 0);
        var second = await ReadAsync(first.NextAfterId);
        Assert.Equal((2, 1, 0), (first.Letters.Count, second.Letters.Count, second.NextAfterId));
        Assert.Equal(("default", "Not today."), (first.Letters[0].Namespace, first.Letters[0].Cause));

        var purge = new PurgeDeadLettersRequest { Source = "east", ThroughId = first.Letters[0].Id };
        Assert.Equal(1, (await west.AdminAsync<PurgeDeadLettersRequest, PurgeDeadLettersResponse>(purge)).Purged);
        var merge = new MergeDeadLettersRequest { Source = "east", ThroughId = first.Letters[1].Id };
        Assert.Equal(1, (await west.AdminAsync<MergeDeadLettersRequest, MergeDeadLettersResponse>(merge)).Merged);
        Assert.Equal(second.Letters, (await ReadAsync(afterId: 0)).Letters);
        Assert.Equal(first.Letters[1].RunId, (await west.HistoriesAsync()).Keys.Single());

        await east.Client.GetWorkflowHandle(first.Letters[0].WorkflowId).SignalAsync("finds a gap", []);
        await east.SentAsync(west);
        Assert.Equal(3, (await west.HistoriesAsync())[first.Letters[0].RunId].Events.Count);

        Task<ListDeadLettersResponse> ReadAsync(long afterId) => west.AdminAsync<ListDeadLettersRequest, ListDeadLettersResponse>(
            new() { Source = "east", AfterId = afterId, PageSize = 2 });
    }

    [ServerFact]
    public async Task A_merge_brings_back_no_deleted_run_and_needs_no_source_that_is_gone()
    {
        ExpectsErrorsInLog = true;
        var (east, west) = await PairAsync();
        west.Store.BeforeCommit = _ => throw new InvalidOperationException("Not today.");
        await east.Manual.StartAsync("deleted");
        await east.SentAsync(west);
        await east.Manual.StartAsync("kept");
        await east.SentAsync(west);
        west.Store.BeforeCommit = null;
        await east.Client.WorkflowService.DeleteWorkflowExecutionAsync(
            new() { Namespace = "default", WorkflowExecution = new() { WorkflowId = "deleted" } });
        await east.SentAsync(west);

        Assert.Equal(1, (await MergeAsync(throughId: 1)).Merged);
        await east.StopAsync();
        Assert.Equal(1, (await MergeAsync(throughId: 2)).Merged);

        Assert.Equal("kept", (await west.Client.ListWorkflowsAsync("").SingleAsync()).Id);

        Task<MergeDeadLettersResponse> MergeAsync(long throughId) =>
            west.AdminAsync<MergeDeadLettersRequest, MergeDeadLettersResponse>(new() { Source = "east", ThroughId = throughId });
    }

    [ServerFact]
    public async Task A_standby_whose_database_keeps_failing_says_so_and_makes_no_dead_letter()
    {
        ExpectsErrorsInLog = true;
        var (east, west) = await PairAsync();
        west.Store.BeforeCommit = _ => throw new StoreUnavailableException("The disk is full.");
        await east.Manual.StartAsync();
        await UntilAsync(async () => (await west.StatusOfAsync(east)).Problem.Contains("The disk is full."));

        west.Store.BeforeCommit = null;

        await AssertAlikeAsync<Collector>(east, west);
        Assert.True(await west.StatusOfAsync(east) is { Problem: "", DeadLetters: 0 });
    }

    [ServerFact]
    public async Task A_task_that_is_damaged_in_the_store_becomes_a_dead_letter_and_stalls_nothing()
    {
        ExpectsErrorsInLog = true;
        var (east, west) = await PairAsync();
        await Site.PartitionAsync(east, west);
        east.Configure("replication.cacheBytes: 1");
        var workflow = await east.Manual.StartAsync();
        east.Store.Run("UPDATE replication_tasks SET data = x'ffff'");
        await workflow.SignalAsync("next", []);

        Site.Heal(east, west);

        await AssertAlikeAsync<Collector>(east, west);
        var refusal = await Assert.ThrowsAsync<Grpc.Core.RpcException>(() => east.HandOverAsync(west));
        Assert.Contains("has dead letters of namespace default: 1.", refusal.Status.Detail);
    }

    private static Dictionary<string, double> Measure(string cluster)
    {
        const string Prefix = "sostenuto.replication.";
        var measured = new Dictionary<string, double>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Name.StartsWith(Prefix, StringComparison.Ordinal)) listener.EnableMeasurementEvents(instrument);
        };
        listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) =>
        {
            if (tags[0].Value.Equals(cluster)) measured[instrument.Name[Prefix.Length..]] = value;
        });
        listener.Start();
        listener.RecordObservableInstruments();
        return measured;
    }
}
