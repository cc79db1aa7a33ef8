using Sostenuto.Core.Features;
using Sostenuto.Tests.Replication.Sites;

namespace Sostenuto.Tests.Upgrades;

/// <summary>The feature gate between clusters. A cluster that lists no features stands in for an older release.</summary>
public sealed class PeerGateTests : SitesTest
{
    [ServerFact]
    public async Task A_feature_is_refused_only_in_the_namespaces_of_an_older_cluster_and_until_that_is_upgraded()
    {
        var (east, west) = await PairWithOlderAsync();
        await east.Client.WorkflowService.RegisterNamespaceAsync(new() { Namespace = "local" });

        await GatedSchedule.AssertRefusedAsync(east.Client, "cluster west");
        await GatedSchedule.CreateAsync(new TemporalClient(east.Client.Connection, new() { Namespace = "local" }));

        await RestartAsync(west, Feature.AllNames);

        await GatedSchedule.UntilCreatedAsync(east.Client);
        await east.HandOverAsync(west);
        await GatedSchedule.AssertStoredAsync(west.Client);
    }

    [ServerFact]
    public async Task Adding_an_older_cluster_to_a_namespace_is_logged()
    {
        var (east, _) = await PairWithOlderAsync();

        var warning = Assert.Single(east.Log.Lines, line => line.Text.Contains("runs an older release")).Text;
        Assert.Contains("Cluster west is being added to namespace default", warning);
        Assert.Contains(Feature.ManyScheduleExclusions.Name, warning);
    }

    [ServerFact]
    public async Task Taking_an_older_cluster_off_the_namespace_opens_the_gate()
    {
        var (east, west) = await PairWithOlderAsync();
        await west.StopAsync();
        await GatedSchedule.AssertRefusedAsync(east.Client, "cluster west");

        await east.PlaceAsync(east);

        await GatedSchedule.CreateAsync(east.Client);
    }

    [ServerFact]
    public async Task A_feature_stays_usable_after_a_restart_and_a_failover_while_the_other_cluster_is_away()
    {
        var (east, west) = await PairAsync(west: Deployments.Postgres);
        await east.StopAsync();
        await RestartAsync(west, Feature.AllNames);

        await west.ForceAsync(west);

        await GatedSchedule.CreateAsync(west.Client);
        await GatedSchedule.AssertStoredAsync(west.Client);
    }

    [ServerFact]
    public async Task A_cluster_that_goes_back_to_an_older_release_is_logged_and_closes_the_gate()
    {
        var (east, west) = await PairAsync();

        await RestartAsync(west, features: []);

        await UntilAsync(() => east.Log.Lines.Any(line => line.Text.Contains("Cluster west now has a node of an older release")));
        await GatedSchedule.AssertRefusedAsync(east.Client, "cluster west");
    }

    private static async Task RestartAsync(InnerSite site, IReadOnlyList<string> features)
    {
        await site.StopAsync();
        site.Features = features;
        await site.StartAsync();
    }

    private async Task<(InnerSite East, InnerSite West)> PairWithOlderAsync()
    {
        var (east, west) = (await NewAsync(), await NewAsync());
        await RestartAsync(west, features: []);
        await ShareAsync(east, west);
        return (east, west);
    }
}
