using System.Diagnostics.Metrics;
using Sostenuto.Engine.Replication.Sending;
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

        await AssertAlikeAsync(east, west);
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

        await AssertAlikeAsync(east, west);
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
