using Sostenuto.Engine.Storage;
using Sostenuto.Postgres.Connections;

namespace Sostenuto.Tests.Postgres;

/// <summary>Each frozen node has had its statement run, and holds its locks for want of the Sync that would commit it.</summary>
public sealed class FrozenNodeTests : PostgresTest
{
    [ServerFact]
    public async Task A_frozen_commit_does_not_block_a_takeover_and_is_never_stored()
    {
        var (frozen, tap) = OpenTapped();
        frozen.Commit([Step(Run(Guid.NewGuid()))]);
        var commit = await FreezeAsync(tap, () => BeginCommit(frozen, Step(Run(Guid.NewGuid()))));

        Assert.Equal([new(Shard, 1, "taker")], await Node.TakeShardsAsync("taker", [new(Shard, 0, "")]));
        await Assert.ThrowsAsync<StoreUnavailableException>(() => commit);
        Assert.Equal(1, Rows("runs"));
    }

    [ServerFact]
    public async Task A_frozen_taker_does_not_block_the_owner()
    {
        var (frozen, tap) = OpenTapped();
        await frozen.ReadEpochsAsync();
        var taking = await FreezeAsync(tap, () => frozen.TakeShardsAsync("frozen", [new(Shard, 0, "")]));

        await BeginCommit(Node, Step(Run(Guid.NewGuid())));
        await Assert.ThrowsAsync<StoreUnavailableException>(() => taking);
        Assert.Equal(0, (await Node.ReadEpochsAsync())[Shard]);
    }

    [ServerFact]
    public async Task A_frozen_writer_of_a_member_blocks_no_namespace_and_the_other_way_round()
    {
        var (frozen, tap) = OpenTapped();
        await frozen.ReadEpochsAsync();
        await FreezeAsync(tap, () => frozen.WriteMemberAsync("frozen", [1], membersVersion: 0));
        Assert.True(await Node.WriteNamespaceAsync(NamespaceId, "default", [1], previous: []));

        (frozen, tap) = OpenTapped();
        await FreezeAsync(tap, () => frozen.WriteNamespaceAsync(NamespaceId, "default", [2], previous: [1]).AsTask());
        Assert.True(await Node.WriteMemberAsync("live", [1], membersVersion: 0));
        Assert.Equal([[1]], await Node.ReadNamespacesAsync());
    }

    [ServerFact]
    public async Task A_node_that_froze_while_migrating_does_not_keep_another_from_starting()
    {
        Postgres.DropSchema();
        using var tap = new WireTap(Postgres.Url);
        await using var frozen = PostgresDatabase.Connect(tap.Url);
        await using var migrate = frozen.CreateCommand();
        migrate.CommandText = $"SELECT pg_advisory_xact_lock({AdvisoryLocks.Format}, 0); CREATE SCHEMA sostenuto";
        await FreezeAsync(tap, migrate.ExecuteNonQueryAsync);

        Assert.Equal(256, (await OpenAnother().ReadEpochsAsync()).Length);
    }

    [ServerFact]
    public async Task A_migration_ends_a_frozen_node_that_only_reads_but_not_a_backup()
    {
        var (frozen, tap) = OpenTapped();
        await using var backup = PostgresDatabase.Connect(Postgres.Url);
        await using var reading = new Npgsql.NpgsqlCommand("BEGIN; SELECT count(*) FROM history", backup);
        await reading.ExecuteNonQueryAsync();
        var froze = tap.FreezeBeforeSync();
        _ = frozen.ReadNamespacesAsync().AsTask();
        await froze;
        await UntilSessionAsync("state = 'active' AND wait_event = 'ClientRead'");
        Postgres.MarkAltered();

        await Node.Database.Steps.WriteAsync(session => StalledSessions.OutlastAsync(
            session, new Sql("ALTER TABLE namespaces ADD more text") { IsPrepared = false }.ExecuteAsync, endsReaders: true));
        reading.CommandText = "SELECT count(more) FROM namespaces";
        Assert.Equal(0L, await reading.ExecuteScalarAsync());
    }

    /// <summary>Returns the call, which is stuck. Its connection must be open already, or the opening would freeze.</summary>
    private async Task<Task> FreezeAsync(WireTap tap, Func<Task> begin)
    {
        var froze = tap.FreezeBeforeSync();
        var call = begin();
        await froze;
        await UntilSessionAsync("state = 'active' AND wait_event = 'ClientRead' AND backend_xid IS NOT NULL");
        return call;
    }
}
