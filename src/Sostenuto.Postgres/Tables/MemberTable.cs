using Sostenuto.Postgres.Connections;

namespace Sostenuto.Postgres.Tables;

internal static class MemberTable
{
    // One statement, for one instant. It cannot see its own update, so the member that beats is taken from that.
    private const string BeatAndRead = """
        WITH beat AS (UPDATE members SET heard_at = now(), is_leaving = $3 WHERE $1 AND address = $2 RETURNING *)
        SELECT now(), members_version, namespaces_version, epochs, owners, addresses, entries, leaving, heard
        FROM cluster,
            (SELECT array_agg(epoch ORDER BY shard) AS epochs, array_agg(owner ORDER BY shard) AS owners FROM shards) shards,
            (SELECT array_agg(address) AS addresses, array_agg(entry) AS entries,
                array_agg(coalesce(beat.is_leaving, members.is_leaving)) AS leaving,
                array_agg(coalesce(beat.heard_at, members.heard_at)) AS heard
            FROM members LEFT JOIN (SELECT address, is_leaving, heard_at FROM beat) beat USING (address)) members
        """;

    private const string Write = """
        WITH turn AS (UPDATE cluster SET members_version = members_version + 1 WHERE members_version = $3 RETURNING id)
        INSERT INTO members SELECT $1, $2, false, now() FROM turn
        ON CONFLICT (address) DO UPDATE SET entry = excluded.entry
        """;

    public static async Task<ClusterRecord> ReadClusterAsync(Session session, Heartbeat? heartbeat) =>
        (await new Sql(BeatAndRead, heartbeat is not null, heartbeat?.Address ?? "", heartbeat?.IsLeaving ?? false)
            .ReadAsync(session, ReadCluster))[0];

    public static async Task<bool> WriteAsync(Session session, string address, byte[] entry, int membersVersion) =>
        await new Sql(Write, address, entry, membersVersion).ExecuteAsync(session) == 1;

    public static Task<int> DeleteAsync(Session session, IReadOnlyList<string> addresses) =>
        new Sql("DELETE FROM members WHERE address = ANY ($1)", [addresses.ToArray()]).ExecuteAsync(session);

    private static ClusterRecord ReadCluster(NpgsqlDataReader row)
    {
        var now = row.GetDateTime(0);
        var owners = Column<string>(4);
        var (entries, leaving, heard) = (Column<byte[]>(6), Column<bool>(7), Column<DateTime>(8));
        return new(
            now,
            row.GetInt32(1),
            row.GetInt64(2),
            [.. Column<string>(5).Select((address, at) => new MemberRecord(address, entries[at], leaving[at], Since(heard[at])))],
            [.. Column<long>(3).Select((epoch, shard) => new ShardRecord(shard, epoch, owners[shard]))]);

        T[] Column<T>(int column) => row.IsDBNull(column) ? [] : row.GetFieldValue<T[]>(column);

        // A heartbeat may have begun after this statement, and still have committed before its snapshot.
        TimeSpan Since(DateTime then) => then < now ? now - then : TimeSpan.Zero;
    }
}
