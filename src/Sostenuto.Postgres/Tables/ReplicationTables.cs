using Sostenuto.Postgres.Commits;
using Sostenuto.Postgres.Connections;

namespace Sostenuto.Postgres.Tables;

internal sealed class ReplicationTables(Database database) : IReplicationStore
{
    private const string InsertTopology = $"""
        WITH changed AS (INSERT INTO topology VALUES (true, $1) ON CONFLICT DO NOTHING RETURNING 1) {NamespaceTable.Announce}
        """;

    private const string ReplaceTopology =
        $"WITH changed AS (UPDATE topology SET data = $1 WHERE data = $2 RETURNING 1) {NamespaceTable.Announce}";

    private const string Measure = """
        SELECT coalesce(sum((SELECT count(*) FROM replication_tasks WHERE shard = a.shard AND id > a.level)), 0)::bigint,
            coalesce(min((
                SELECT created_at FROM replication_tasks WHERE shard = a.shard AND id > a.level ORDER BY id LIMIT 1)), 0)
        FROM unnest($1, $2) a (shard, level)
        """;

    // In the order of the key, because a deposed owner may be writing the same rows.
    private const string RaiseAcks = """
        INSERT INTO replication_acks AS stored SELECT * FROM unnest($1, $2, $3) ORDER BY 1, 2
        ON CONFLICT (cluster_id, shard) DO UPDATE SET level = greatest(stored.level, excluded.level)
        """;

    private const string CountDeadLetters =
        "SELECT source, count(*) FROM dead_letters WHERE $1 OR namespace_id = $2 GROUP BY 1 ORDER BY 1";

    private static readonly string Tasks = Page(", created_at", "replication_tasks WHERE shard = $4 AND id <= $5");
    private static readonly string DeadLetters = Page("", "dead_letters WHERE source = $4");

    public async ValueTask<byte[]?> ReadTopologyAsync() =>
        (await ReadAsync(database.Steps, new("SELECT data FROM topology"), row => row.GetFieldValue<byte[]>(0)))
        .SingleOrDefault();

    public async ValueTask<bool> WriteTopologyAsync(byte[] data, byte[]? previous) =>
        await WriteAsync(previous is null ? new(InsertTopology, data) : new(ReplaceTopology, data, previous)) == 1;

    public ValueTask<IReadOnlyList<TaskRow>> ReadTasksAsync(ShardLevel after, long throughId, int limit, int byteBudget) =>
        ReadAsync(
            database.Steps,
            new(Tasks, after.Level, limit, byteBudget, after.Shard, throughId),
            row => new TaskRow(row.GetInt64(0), row.GetInt64(2), row.GetFieldValue<byte[]>(1)));

    public async ValueTask<(long Count, long OldestAt)> MeasureTasksAsync(IReadOnlyList<ShardLevel> after) =>
        (await ReadAsync(database.Scans, new(Measure, [.. ColumnsOf(after)]), row => (row.GetInt64(0), row.GetInt64(1))))[0];

    public ValueTask<int> DeleteTasksAsync(IReadOnlyList<ShardLevel> through, int limit) => new(database.Steps.WriteAsync(
        new Sql("SELECT delete_tasks($1, $2, $3)", [.. ColumnsOf(through), limit]).ReadValueAsync<int>));

    public ValueTask<IReadOnlyList<AckRow>> ReadAcksAsync() => ReadAsync(
        database.Steps,
        new("SELECT cluster_id, shard, level FROM replication_acks"),
        row => new AckRow(row.GetGuid(0), row.GetInt32(1), row.GetInt64(2)));

    public ValueTask WriteAcksAsync(IReadOnlyList<AckRow> acks)
    {
        var columns = new List<object>();
        new Columns<AckRow>(acks, columns).Add(ack => ack.ClusterId).Add(ack => ack.Shard).Add(ack => ack.Level);
        return new(WriteAsync(new(RaiseAcks, [.. columns])));
    }

    public ValueTask AddDeadLetterAsync(string source, Guid namespaceId, byte[] data) => new(
        WriteAsync(new("INSERT INTO dead_letters (source, namespace_id, data) VALUES ($1, $2, $3)", source, namespaceId, data)));

    public ValueTask<IReadOnlyList<DeadLetterRow>> ReadDeadLettersAsync(string source, long afterId, int limit, int byteBudget) =>
        ReadAsync(
            database.Scans,
            new(DeadLetters, afterId, limit, byteBudget, source),
            row => new DeadLetterRow(row.GetInt64(0), row.GetFieldValue<byte[]>(1)));

    public ValueTask<IReadOnlyList<(string Source, long Count)>> CountDeadLettersAsync(Guid? namespaceId) => ReadAsync(
        database.Scans,
        new(CountDeadLetters, namespaceId is null, namespaceId.GetValueOrDefault()),
        row => (row.GetString(0), row.GetInt64(1)));

    public ValueTask<int> DeleteDeadLettersAsync(string source, long fromId, long throughId) =>
        new(WriteAsync(new("DELETE FROM dead_letters WHERE source = $1 AND id BETWEEN $2 AND $3", source, fromId, throughId)));

    /// <summary>The rows after id $1, at most $2, and up to the one that reaches $3 bytes.</summary>
    private static string Page(string furtherColumns, string rows) => $"""
        SELECT id, data{furtherColumns} FROM (
            SELECT *, sum(octet_length(data)) OVER (ORDER BY id) - octet_length(data) AS bytes_before
            FROM {rows} AND id > $1 ORDER BY id LIMIT $2
        ) page
        WHERE bytes_before < $3 ORDER BY id
        """;

    private static List<object> ColumnsOf(IReadOnlyList<ShardLevel> levels)
    {
        var columns = new List<object>();
        new Columns<ShardLevel>(levels, columns).Add(level => level.Shard).Add(level => level.Level);
        return columns;
    }

    private static ValueTask<IReadOnlyList<T>> ReadAsync<T>(Pool pool, Sql sql, Func<NpgsqlDataReader, T> read) =>
        pool.ReadAsync(session => sql.ReadAsync(session, read));

    private Task<int> WriteAsync(Sql sql) => database.Steps.WriteAsync(sql.ExecuteAsync);
}
