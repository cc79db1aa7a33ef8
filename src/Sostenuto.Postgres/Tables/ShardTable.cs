using Sostenuto.Postgres.Connections;

namespace Sostenuto.Postgres.Tables;

internal static class ShardTable
{
    private const string TakeAll =
        "SELECT array_agg(epoch ORDER BY shard) FROM take_shards('', ARRAY(SELECT shard FROM shards), NULL)";

    public static Task<long[]> ReadEpochsAsync(Session session) =>
        new Sql("SELECT array_agg(epoch ORDER BY shard) FROM shards").ReadValueAsync<long[]>(session);

    public static Task<long[]> TakeAllAsync(Session session) => new Sql(TakeAll).ReadValueAsync<long[]>(session);

    public static Task<IReadOnlyList<ShardRecord>> TakeAsync(Session session, string owner, IReadOnlyList<ShardRecord> seen) =>
        new Sql(
            "SELECT shard, epoch, owner FROM take_shards($1, $2, $3)",
            owner,
            seen.Select(shard => shard.Shard).ToArray(),
            seen.Select(shard => shard.Epoch).ToArray())
            .ReadAsync(session, row => new ShardRecord(row.GetInt32(0), row.GetInt64(1), row.GetString(2)));
}
