using Sostenuto.Tests.Replication.Sites;
using static Sostenuto.Tests.Replication.NamespaceChangeTests;

namespace Sostenuto.Tests.Upgrades;

/// <summary>A cluster of the latest release and one of today's code share a namespace.</summary>
[SlowTier]
public sealed class MixedReplicationTests : UpgradeTest
{
    [ServerTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Either_cluster_finishes_the_others_work_after_a_failover_and_both_end_alike(bool beginsOnReleased)
    {
        var released = await Release.Latest.ProgramAsync();
        var (east, west) = beginsOnReleased
            ? await PairAsync(released, Programs.Server, westOnPostgres: true)
            : await PairAsync(Programs.Server, released);
        var work = await UnfinishedWork.BeginAsync(east, east);

        await west.HandOverAsync(west);

        await work.FinishAsync(west, afterFailover: true);
        await SitesTest.AssertAlikeAsync(east, west);
        foreach (var site in new[] { east, west })
        {
            Assert.Equal(0, (await site.StatusAsync()).Remotes.Single().DeadLetters);
            await VerifyAsync(site.Program, site.Database);
        }
    }

    [ServerFact]
    public async Task They_agree_on_a_namespace_that_both_change_and_merge_it_by_field_once_both_are_upgraded()
    {
        var (east, west) = await PairAsync(Programs.Server, await Release.First.ProgramAsync());
        await AddAttributeAsync(east, "East");
        await AgreedAsync(east, west);
        await AddAttributeAsync(west, "West");
        Assert.Equal(" |  | East West | east west", await AgreedAsync(east, west));

        // The released cluster's change counts for every field, and is the later of the two.
        await Site.PartitionAsync(east, west);
        await UpdateAsync(east, new() { Data = { ["undone"] = "yes" } });
        await UpdateAsync(west, new() { Description = "released" });
        Site.Heal(east, west);
        Assert.Equal("released |  | East West | east west", await AgreedAsync(east, west));

        await west.UpgradeAsync();
        await Site.PartitionAsync(east, west);
        await UpdateAsync(east, new() { Data = { ["kept"] = "yes" } });
        await UpdateAsync(west, new() { Description = "upgraded" });
        Site.Heal(east, west);
        Assert.Equal("upgraded | kept=yes | East West | east west", await AgreedAsync(east, west));
    }
}
