using Google.Protobuf.WellKnownTypes;
using Sostenuto.Engine;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Server.Hosting;
using Sostenuto.Sqlite;
using Sostenuto.Tests.Replication.Sites;
using Temporalio.Api.Replication.V1;

namespace Sostenuto.Tests.Replication;

public sealed class SetUpTests : SitesTest
{
    private static Task<DescribeNamespaceResponse> DescribeAsync(Site site, string name = "default") =>
        site.Client.WorkflowService.DescribeNamespaceAsync(new() { Namespace = name });

    private static RegisterNamespaceRequest Global(Site active, params Site[] sites) =>
        new() { Namespace = "shop", IsGlobalNamespace = true, ActiveClusterName = active.Name, Clusters = { Site.Named(sites) } };

    [ServerFact]
    public async Task Clusters_are_added_listed_and_removed_and_clashes_are_refused_with_the_reason()
    {
        var (east, west) = (await NewAsync(), await NewAsync());
        var operators = east.Client.OperatorService;
        await RefusedAsync(Code.InvalidArgument, "named east", async () => await east.AddAsync(await NewAsync(name: "east")));
        await east.AddAsync(west, connects: false);
        await RefusedAsync(
            Code.InvalidArgument,
            "version, 2, is that of cluster west",
            async () => await east.AddAsync(await NewAsync(name: "south", initialVersion: 2)));
        await RefusedAsync(Code.InvalidArgument, "it is that cluster", () => east.AddAsync(east));
        await RefusedAsync(
            Code.InvalidArgument, "HOST:PORT", () => operators.AddOrUpdateRemoteClusterAsync(new() { FrontendAddress = "a/b" }));
        await RefusedAsync(Code.FailedPrecondition, "Each cluster must add the other", () => east.PlaceAsync(east, west));

        var first = await operators.ListClustersAsync(new() { PageSize = 1 });
        var second = await operators.ListClustersAsync(new() { PageSize = 1, NextPageToken = first.NextPageToken });
        Assert.Equal(
            [("east", 1, true), ("west", 2, false)],
            first.Clusters.Concat(second.Clusters).Select(c => (c.ClusterName, c.InitialFailoverVersion, c.IsConnectionEnabled)));
        Assert.Empty(second.NextPageToken);

        await ShareAsync(east, west);
        await RefusedAsync(Code.FailedPrecondition, "still lists west", () => RemoveAsync("west"));
        await east.PlaceAsync(east);
        await RemoveAsync("west");
        await RefusedAsync(Code.NotFound, "no remote cluster 'west'", () => RemoveAsync("west"));

        Task RemoveAsync(string name) => operators.RemoveRemoteClusterAsync(new() { ClusterName = name });
    }

    [ServerFact]
    public async Task A_cluster_keeps_its_identity_once_others_depend_on_it()
    {
        using var folder = new TempFolder();
        var file = folder.Database;
        var west = await NewAsync(name: "west", initialVersion: 2);
        await StartAsync(new("first", 5), _ => Task.CompletedTask);
        await StartAsync(
            new("east", 7),
            client => client.OperatorService.AddOrUpdateRemoteClusterAsync(new() { FrontendAddress = west.Address }));

        await StartAsync(new(), async client =>
        {
            var info = await client.WorkflowService.GetClusterInfoAsync(new());
            Assert.Equal(("east", 7, 100), (info.ClusterName, info.InitialFailoverVersion, info.FailoverVersionIncrement));
        });
        await AssertRefusedAsync(new("other"), "that of cluster east with initial failover version 7");
        await AssertRefusedAsync(new("a b"), "letters, digits");
        await AssertRefusedAsync(new(InitialFailoverVersion: 100), "from 1 to 99");

        async Task StartAsync(ClusterIdentity identity, Func<ITemporalClient, Task> use)
        {
            await using var node = new ServerNode(new() { Identity = identity, OpenStore = () => SqliteStore.Open(file) });
            await node.StartAsync();
            await use(await TemporalClient.ConnectAsync(new(node.LocalAddress)));
        }

        async Task AssertRefusedAsync(ClusterIdentity identity, string cause) =>
            Assert.Contains(cause, (await Assert.ThrowsAsync<StartupException>(() => StartAsync(identity, use: null))).Message);
    }

    [ServerFact]
    public async Task A_namespace_is_registered_on_any_of_its_clusters_and_changes_on_either_reach_the_other()
    {
        var (east, west) = (await NewAsync(), await NewAsync(Deployments.Postgres));
        await AcquaintAsync(east, west);

        await west.Client.WorkflowService.RegisterNamespaceAsync(Global(active: east, east, west));
        await west.Client.WorkflowService.UpdateNamespaceAsync(
            new() { Namespace = "shop", Config = new() { WorkflowExecutionRetentionTtl = TimeSpan.FromDays(9).ToDuration() } });
        await east.Client.OperatorService.AddSearchAttributesAsync(
            new() { Namespace = "shop", SearchAttributes = { ["Tier"] = IndexedValueType.Keyword } });

        var found = await DescribeAsync(east, "shop");
        Assert.Equal(
            (true, "east", 1), (found.IsGlobalNamespace, found.ReplicationConfig.ActiveClusterName, found.FailoverVersion));
        Assert.Equal(TimeSpan.FromDays(9), found.Config.WorkflowExecutionRetentionTtl.ToTimeSpan());
        Assert.Equal(found, await DescribeAsync(west, "shop"));
        await UntilAsync(async () => (await west.Client.OperatorService.ListSearchAttributesAsync(new() { Namespace = "shop" }))
            .CustomAttributes.ContainsKey("Tier"));
    }

    [ServerFact]
    public async Task A_failover_and_a_change_on_two_sides_of_a_partition_both_stand()
    {
        var (east, west) = await PairAsync();
        await Site.PartitionAsync(east, west);
        await east.Client.WorkflowService.UpdateNamespaceAsync(
            new() { Namespace = "default", UpdateInfo = new() { Description = "changed" } });
        await west.ForceAsync(west);

        Site.Heal(east, west);

        await east.UntilStateAsync("standby");
        await UntilAsync(async () => (await DescribeAsync(west)).NamespaceInfo.Description == "changed");
        Assert.Equal(await DescribeAsync(east), await DescribeAsync(west));
    }

    [ServerFact]
    public async Task A_cluster_whose_removal_is_undone_by_a_change_that_crossed_it_copies_what_it_missed()
    {
        var (east, west) = await PairAsync();
        await Site.PartitionAsync(east, west);
        await east.PlaceAsync(east);
        await east.Manual.StartAsync();
        await west.PlaceAsync(west, east);

        Site.Heal(east, west);
        await UntilAsync(async () => (await DescribeAsync(east)).ReplicationConfig.Clusters.Count == 2);
        await east.HandOverAsync(west);

        Assert.Single(await west.HistoriesAsync());
    }

    [ServerFact]
    public async Task A_bad_placement_is_refused_with_the_reason_and_changes_nothing()
    {
        var (east, west) = (await NewAsync(), await NewAsync());
        var service = east.Client.WorkflowService;
        await RefusedAsync(Code.InvalidArgument, "unknown cluster, 'west'", () => east.PlaceAsync(east, west));
        await RefusedAsync(Code.InvalidArgument, "is local", () => east.ForceAsync(west));
        await AcquaintAsync(east, west);
        await west.Manual.StartAsync();

        await RefusedAsync(Code.FailedPrecondition, "another namespace named default", () => east.PlaceAsync(east, west));
        await RefusedAsync(Code.InvalidArgument, "must include the active one", () => east.PlaceAsync(west));
        await RefusedAsync(Code.InvalidArgument, "one of its own clusters", () => RegisterAsync(Global(west, west)));
        await RefusedAsync(
            Code.InvalidArgument,
            "needs is_global",
            () => RegisterAsync(new(Global(east, east, west)) { IsGlobalNamespace = false }));
        await RefusedAsync(
            Code.InvalidArgument,
            "must be at least",
            () => RegisterAsync(new(Global(east, east)) { WorkflowExecutionRetentionPeriod = new() { Seconds = 7_200 } }));
        Assert.False((await DescribeAsync(east)).IsGlobalNamespace);
        Assert.Single(await west.HistoriesAsync());

        await RegisterAsync(Global(east, east, west));
        await RefusedAsync(Code.InvalidArgument, "unknown cluster, ''", () => service.UpdateNamespaceAsync(new()
        {
            Namespace = "shop",
            ReplicationConfig = new() { Clusters = { Site.Named(east), new ClusterReplicationConfig() } },
        }));
        await RefusedAsync(Code.InvalidArgument, "cannot be combined", () => service.UpdateNamespaceAsync(new()
        {
            Namespace = "shop",
            UpdateInfo = new() { Description = "also" },
            ReplicationConfig = new() { ActiveClusterName = "west" },
        }));
        await RefusedAsync(
            Code.FailedPrecondition,
            "is replicated among",
            () => east.Client.OperatorService.DeleteNamespaceAsync(new() { Namespace = "shop" }));

        Task RegisterAsync(RegisterNamespaceRequest request) => service.RegisterNamespaceAsync(request);
    }

    [ServerFact]
    public async Task A_third_cluster_copies_the_runs_and_schedules_and_needs_its_old_copy_deleted_to_join_again()
    {
        var (east, west) = await PairAsync();
        await east.Manual.StartWithAsync("closed", ManualWorker.Finish());
        await east.Manual.StartWithAsync("open", ManualWorker.Timer(Seconds(60)));
        await east.Client.CreateScheduleAsync("hourly", StandbyTests.Hourly());
        var north = await NewAsync();
        await AcquaintAsync(east, west, north);

        await west.PlaceAsync(east, west, north);
        await north.UntilStateAsync("standby");

        Assert.Equal(
            (await east.HistoriesAsync()).Values.SelectMany(history => history.Events),
            (await north.HistoriesAsync()).Values.SelectMany(history => history.Events));
        Assert.Equal("hourly", (await north.Client.ListSchedulesAsync().SingleAsync()).Id);

        await east.PlaceAsync(east, west);
        await north.UntilStateAsync("removed");
        await RefusedAsync(Code.FailedPrecondition, "has an earlier copy", () => east.PlaceAsync(east, west, north));
        await north.Client.OperatorService.DeleteNamespaceAsync(new() { Namespace = "default" });
        await UntilAsync(() => north.Store.Number("SELECT count(*) FROM namespaces") == 0);

        await east.PlaceAsync(east, west, north);
        await north.UntilStateAsync("standby");
        Assert.Equal((await east.HistoriesAsync()).Keys, (await north.HistoriesAsync()).Keys);
    }
}
