using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Tables;

internal sealed class ReplicationTables(Database database) : IReplicationStore
{
    public static void Write(Connection db, int shard, TaskRow task) =>
        db.Prepare("INSERT INTO replication_tasks (shard, id, created_at, data) VALUES (?, ?, ?, ?)")
            .With(shard).With(task.Id).With(task.CreatedAt).With(task.Data).Execute();

    public ValueTask<byte[]?> ReadTopologyAsync() =>
        database.ReadAsync(db => db.Prepare("SELECT data FROM topology").ReadAll(row => row.Bytes(0)).SingleOrDefault());

    public ValueTask<bool> WriteTopologyAsync(byte[] data, byte[]? previous) => new(database.Write(db =>
        (previous is null
            ? db.Prepare("INSERT OR IGNORE INTO topology VALUES (1, ?)").With(data)
            : db.Prepare("UPDATE topology SET data = ? WHERE data = ?").With(data).With(previous)).Execute() == 1));

    public ValueTask<IReadOnlyList<TaskRow>> ReadTasksAsync(ShardLevel after, long throughId, int limit, int byteBudget) =>
        database.ReadAsync<IReadOnlyList<TaskRow>>(db => ReadWithin(
            byteBudget,
            db.Prepare("""
                SELECT id, data, created_at FROM replication_tasks WHERE shard = ? AND id > ? AND id <= ? ORDER BY id LIMIT ?
                """)
                .With(after.Shard).With(after.Level).With(throughId).With(limit),
            (row, data) => new TaskRow(row.Number(0), row.Number(2), data)));

    public ValueTask<(long Count, long OldestAt)> MeasureTasksAsync(IReadOnlyList<ShardLevel> after) => database.ScanAsync(db =>
    {
        var shards = after.SelectMany(level => db.Prepare("""
            SELECT (SELECT count(*) FROM replication_tasks WHERE shard = ?1 AND id > ?2), created_at
            FROM replication_tasks WHERE shard = ?1 AND id > ?2 ORDER BY id LIMIT 1
            """)
            .With(level.Shard).With(level.Level).ReadAll(row => (Count: row.Number(0), OldestAt: row.Number(1)))).ToList();
        return (shards.Sum(shard => shard.Count), shards.Select(shard => shard.OldestAt).DefaultIfEmpty().Min());
    });

    public ValueTask<int> DeleteTasksAsync(IReadOnlyList<ShardLevel> through, int limit) => new(database.Write(db =>
        through.Aggregate(0, (deleted, level) => deleted + db.Prepare("""
            DELETE FROM replication_tasks
            WHERE rowid IN (SELECT rowid FROM replication_tasks WHERE shard = ? AND id <= ? ORDER BY id LIMIT ?)
            """)
            .With(level.Shard).With(level.Level).With(limit - deleted).Execute())));

    public ValueTask<IReadOnlyList<AckRow>> ReadAcksAsync() => database.ReadAsync<IReadOnlyList<AckRow>>(db =>
        db.Prepare("SELECT cluster_id, shard, level FROM replication_acks")
            .ReadAll(row => new AckRow(row.Id(0), (int)row.Number(1), row.Number(2))));

    public ValueTask WriteAcksAsync(IReadOnlyList<AckRow> acks)
    {
        const string Raise =
            "INSERT INTO replication_acks VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET level = max(level, excluded.level)";
        database.Write(db => acks.Sum(ack => db.Prepare(Raise).With(ack.ClusterId).With(ack.Shard).With(ack.Level).Execute()));
        return ValueTask.CompletedTask;
    }

    public ValueTask AddDeadLetterAsync(string source, Guid namespaceId, byte[] data)
    {
        database.Write(db => db.Prepare("INSERT INTO dead_letters (source, namespace_id, data) VALUES (?, ?, ?)")
            .With(source).With(namespaceId).With(data).Execute());
        return ValueTask.CompletedTask;
    }

    public ValueTask<IReadOnlyList<DeadLetterRow>> ReadDeadLettersAsync(string source, long afterId, int limit, int byteBudget) =>
        database.ScanAsync<IReadOnlyList<DeadLetterRow>>(db => ReadWithin(
            byteBudget,
            db.Prepare("SELECT id, data FROM dead_letters WHERE source = ? AND id > ? ORDER BY id LIMIT ?")
                .With(source).With(afterId).With(limit),
            (row, data) => new DeadLetterRow(row.Number(0), data)));

    public ValueTask<IReadOnlyList<(string Source, long Count)>> CountDeadLettersAsync(Guid? namespaceId) =>
        database.ScanAsync<IReadOnlyList<(string, long)>>(db =>
            db.Prepare("SELECT source, count(*) FROM dead_letters WHERE ?1 IS NULL OR namespace_id = ?1 GROUP BY 1 ORDER BY 1")
                .WithAny(namespaceId).ReadAll(row => (row.Text(0), row.Number(1))));

    public ValueTask<int> DeleteDeadLettersAsync(string source, long fromId, long throughId) => new(database.Write(db =>
        db.Prepare("DELETE FROM dead_letters WHERE source = ? AND id BETWEEN ? AND ?")
            .With(source).With(fromId).With(throughId).Execute()));

    /// <summary>The data is the second column.</summary>
    private static List<T> ReadWithin<T>(int byteBudget, Statement rows, Func<Statement, byte[], T> read)
    {
        using (rows)
        {
            var found = new List<T>();
            for (var bytes = 0L; bytes < byteBudget && rows.Next();)
            {
                var data = rows.Bytes(1);
                found.Add(read(rows, data));
                bytes += data.Length;
            }

            return found;
        }
    }
}
