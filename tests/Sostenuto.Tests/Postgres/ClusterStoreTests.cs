using Npgsql;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Postgres;

public sealed class ClusterStoreTests : PostgresTest
{
    [ServerFact]
    public async Task A_shard_is_taken_only_at_the_epoch_that_was_seen_and_by_one_of_those_who_race()
    {
        var seen = (await Node.ReadClusterAsync(null)).Shards;
        Assert.Equal(Enumerable.Range(0, 256).Select(shard => new ShardRecord(shard, 0, "")), seen);

        var taken = await Task.WhenAll(
            Node.TakeShardsAsync("a", [.. seen.Take(200)]), OpenAnother().TakeShardsAsync("b", [.. seen.Skip(50).Reverse()]));

        Assert.Equal(taken.SelectMany(shards => shards).OrderBy(s => s.Shard), (await Node.ReadClusterAsync(null)).Shards);
        Assert.Equal(Enumerable.Repeat(1L, 256), await Node.ReadEpochsAsync());
        Assert.Equal([new(0, 2, "c")], await Node.TakeShardsAsync("c", [new(0, 1, "a"), new(1, 0, "")]));
    }

    [ServerFact]
    public async Task A_member_is_written_only_at_the_version_that_was_seen()
    {
        Assert.True(await Node.WriteMemberAsync("a", [1], membersVersion: 0));
        Assert.False(await Node.WriteMemberAsync("b", [2], membersVersion: 0));
        Assert.True(await Node.WriteMemberAsync("c", [3], membersVersion: 1));
        Assert.True(await Node.WriteMemberAsync("a", [4], membersVersion: 2));
        await Node.DeleteMembersAsync(["c", "nobody"]);

        var cluster = await Node.ReadClusterAsync(null);
        Assert.Equal((3, "a"), (cluster.MembersVersion, Assert.Single(cluster.Members).Address));
        Assert.Equal([4], cluster.Members[0].Entry);
    }

    [ServerFact]
    public async Task Only_its_own_heartbeat_ends_the_silence_of_a_member()
    {
        await Node.WriteMemberAsync("a", [1], membersVersion: 0);
        await Node.WriteMemberAsync("b", [1], membersVersion: 1);
        Database.Run("UPDATE members SET heard_at = heard_at - interval '1 hour'");
        await Node.WriteMemberAsync("b", [2], membersVersion: 2);

        foreach (var beat in new Heartbeat[] { new("a", IsLeaving: true), new("nobody", IsLeaving: false), null })
        {
            var members = (await Node.ReadClusterAsync(beat)).Members;
            Assert.Equal(
                [("a", true, 0), ("b", false, 1)], members.Select(m => (m.Address, m.IsLeaving, m.Silence.Hours)).Order());
        }
    }

    [ServerFact]
    public async Task The_version_of_the_namespaces_rises_with_each_change_and_only_then()
    {
        var first = (await Node.ReadClusterAsync(null)).NamespacesVersion;
        await Node.WriteNamespaceAsync(NamespaceId, "default", [1], previous: []);
        await Node.WriteNamespaceAsync(NamespaceId, "default", [2], previous: []);
        await Node.WriteNamespaceAsync(Guid.NewGuid(), "default", [2], previous: null);
        Assert.Equal(first + 1, (await Node.ReadClusterAsync(null)).NamespacesVersion);

        Assert.True(await Node.PurgeNamespaceAsync(NamespaceId));
        Assert.True(await Node.PurgeNamespaceAsync(NamespaceId));
        Assert.Equal(first + 2, (await Node.ReadClusterAsync(null)).NamespacesVersion);
    }

    [ServerFact]
    public async Task A_taker_waits_for_the_commit_in_flight_and_later_commits_cannot_pass_it()
    {
        var (inFlight, later) = (Guid.NewGuid(), OpenAnother());
        var release = await HoldCommitAsync(Step(Run(inFlight)));

        // In a session with no lock timeout, which keeps its place in the queue however slowly this test runs.
        await using var taker = PostgresDatabase.Connect(Postgres.Url);
        await using var take = new NpgsqlCommand($"SELECT epoch FROM take_shards('taker', '{{{Shard}}}', '{{0}}')", taker);
        var taking = take.ExecuteScalarAsync();
        await UntilSessionAsync("wait_event = 'advisory' AND query LIKE '%take_shards%'");
        var passing = BeginCommit(later, Step(Run(Guid.NewGuid())));
        await UntilSessionAsync("wait_event = 'advisory' AND query LIKE '%commit_steps%'");

        Assert.False(taking.IsCompleted);
        await release();
        Assert.Equal(1L, await taking);
        Assert.NotNull(await Node.ReadRunAsync(Workflow, inFlight));
        await Assert.ThrowsAsync<ShardLostException>(() => passing);
    }

    [ServerFact]
    public async Task Without_the_fence_a_deposed_owner_could_write()
    {
        await Node.TakeShardsAsync();
        Assert.Throws<ShardLostException>(() => Commit(Run(Guid.NewGuid())));

        Database.Run("CREATE OR REPLACE FUNCTION fence(shards integer[], epochs bigint[]) RETURNS void LANGUAGE sql AS ''");
        Commit(Run(Guid.NewGuid()));
        Assert.Equal(1, Rows("runs"));
    }

    [ServerFact]
    public async Task A_purge_waits_for_a_run_that_is_beginning_and_so_does_not_miss_it()
    {
        var release = await HoldCommitAsync(Runs.Step("late", Stores.SearchedRuns.Open()));
        var purge = Node.PurgeNamespaceAsync(Runs.NamespaceId).AsTask();
        await UntilSessionAsync("wait_event = 'advisory'");
        await release();

        Assert.False(await purge);
        Assert.Equal(0, Rows("runs"));
    }
}
