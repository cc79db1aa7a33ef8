using Sostenuto.Tests.Replication;

namespace Sostenuto.Tests.Upgrades;

/// <summary>A node of the latest release and one of today's code share a PostgreSQL database.</summary>
[SlowTier]
public sealed class MixedClusterTests : UpgradeTest
{
    [ServerTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Work_that_went_through_both_nodes_is_finished_by_one_when_the_other_is_killed(bool killsReleased)
    {
        var (released, database) = (await Release.Latest.ProgramAsync(), await NewDatabaseAsync(onPostgres: true));
        var (old, today) = (await StartAsync(released, database), await StartAsync(Programs.Server, database));
        var (killed, survivor) = killsReleased ? (old, today) : (today, old);
        await survivor.UntilSpreadAsync(nodes: 2);
        var work = await UnfinishedWork.BeginAsync(entrance: survivor, withWorkers: killed);

        await killed.StopAsync();
        await survivor.UntilSpreadAsync(nodes: 1);

        await work.FinishAsync(survivor);
        await VerifyAsync(Programs.Server, database);
        if (survivor == old) await VerifyAsync(released, database);
    }

    [ServerFact]
    public async Task Shards_move_to_a_new_node_and_back_under_load_and_nothing_is_lost_or_repeated()
    {
        var (released, database) = (await Release.Latest.ProgramAsync(), await NewDatabaseAsync(onPostgres: true));
        var old = await StartAsync(released, database);
        var load = new PipelineLoad(entrance: old, old);
        await load.ProgressAsync();

        var today = await StartAsync(Programs.Server, database);
        await old.UntilSpreadAsync(nodes: 2);
        await load.ProgressAsync();
        await today.TerminateAsync();
        await old.UntilSpreadAsync(nodes: 1);
        await load.ProgressAsync();

        await load.FinishAsync();
        await VerifyAsync(Programs.Server, database);
    }
}
