using Sostenuto.Engine.Shards;
using Sostenuto.Tests.Replication;
using Sostenuto.Tests.Replication.Sites;

namespace Sostenuto.Tests.Upgrades;

/// <summary>The feature gate beside real processes of release 0.1.0, which knows nothing of features.</summary>
[SlowTier]
public sealed class ReleasedGateTests : UpgradeTest
{
    [ServerFact]
    public async Task A_feature_is_refused_in_both_clusters_until_the_last_released_node_of_a_rolling_upgrade_is_gone()
    {
        var (east, old) = await PairAsync(Programs.Server, await Release.First.ProgramAsync(), westOnPostgres: true);
        await GatedSchedule.AssertRefusedAsync(east.Client, "cluster west");

        // The new node of the west cluster now talks to the east one too, and must not claim more than both nodes can do.
        var upgraded = await StartAsync(Programs.Server, old.Database, old.Name, old.InitialVersion);
        await upgraded.UntilSpreadAsync(nodes: 2);
        await east.AddAsync(upgraded);
        await GatedSchedule.AssertRefusedAsync(east.Client, "cluster west");

        var nodes = (await upgraded.ClusterStatusAsync()).Nodes.ToDictionary(node => node.ApiAddress);
        var party = $"node {nodes[old.Address].Address}";
        var status = await CommandLine.For(upgraded.Address).SucceedsAsync("cluster", "status");
        Assert.Contains($"Until {party} is upgraded, these features are held back: {GatedSchedule.FeatureName}", status);

        await upgraded.Client.WorkflowService.RegisterNamespaceAsync(new() { Namespace = "local" });
        var local = new TemporalClient(upgraded.Client.Connection, new() { Namespace = "local" });
        await GatedSchedule.AssertRefusedAsync(local, party, IdOwnedBy(upgraded));

        // The released node refuses such a schedule by its own limit.
        await RefusedAsync(Code.InvalidArgument, "128", () => GatedSchedule.CreateAsync(local, IdOwnedBy(old)));

        await old.TerminateAsync();

        await GatedSchedule.UntilCreatedAsync(local);

        // The news goes with the next answer to a fetch. Any change brings that on, where idle clusters would wait 20 s.
        await NamespaceChangeTests.UpdateAsync(upgraded, new() { Description = "upgraded" });
        await GatedSchedule.UntilCreatedAsync(east.Client);
        await east.HandOverAsync(upgraded);
        await GatedSchedule.AssertStoredAsync(upgraded.Client);

        string IdOwnedBy(Site site) => Enumerable.Range(0, 10_000).Select(n => $"schedule {n}")
            .First(id => nodes[site.Address].Shards.Contains(ShardLeases.ShardOf(id)));
    }
}
