using Sostenuto.Core.Features;
using Sostenuto.Tests.Clusters;

namespace Sostenuto.Tests.Upgrades;

/// <summary>The feature gate in one cluster. A node that lists no features stands in for an older release.</summary>
public sealed class NodeGateTests : ClusterTest
{
    [ServerFact]
    public async Task A_feature_is_refused_until_the_last_older_node_has_left()
    {
        Features = [];
        var old = await JoinAsync();
        Features = Feature.AllNames;
        var upgraded = await JoinAsync();
        var (party, id) = ($"node {(await old.OwnStatusAsync()).Address}", await upgraded.OwnNameAsync("schedule"));

        await GatedSchedule.AssertRefusedAsync(upgraded.Client, party, id);
        var schedule = await upgraded.Client.CreateScheduleAsync(id, GatedSchedule.Excluding(days: 128));
        await RefusedAsync(
            Code.FailedPrecondition, party, () => schedule.UpdateAsync(_ => new(GatedSchedule.Excluding(days: 129))));
        Assert.Equal(128, (await schedule.DescribeAsync()).Schedule.Spec.Skip.Count);

        await old.DisposeAsync();

        // Asking for the status makes the node read the members, as its next heartbeat would.
        await UntilAsync(async () => (await upgraded.StatusAsync()).Nodes.Count == 1);
        await GatedSchedule.CreateAsync(upgraded.Client);
        await GatedSchedule.AssertStoredAsync(upgraded.Client);
    }

    [ServerFact]
    public async Task An_older_node_that_joins_later_is_logged_and_stops_new_uses_but_not_the_end_of_one()
    {
        var upgraded = await JoinAsync();
        var schedule = await GatedSchedule.CreateAsync(upgraded.Client);

        Features = [];
        var party = $"node {(await (await JoinAsync()).OwnStatusAsync()).Address}";

        await GatedSchedule.AssertRefusedAsync(upgraded.Client, party, await upgraded.OwnNameAsync("schedule"));
        Assert.Single(Log.Lines, line => line.Text.StartsWith($"{party} is of an older", StringComparison.OrdinalIgnoreCase));
        await schedule.PauseAsync();
        await schedule.UpdateAsync(_ => new(GatedSchedule.Excluding(days: 1)));
        Assert.Single((await schedule.DescribeAsync()).Schedule.Spec.Skip);
    }
}
