using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Postgres.Connections;
using Sostenuto.Postgres.Format;

namespace Sostenuto.Postgres.Tables;

internal static class BacklogTable
{
    private const string InQueue = "FROM backlog WHERE namespace_id = $1 AND kind = $2 AND queue = $3";
    private const string LaneHead = $"SELECT fairness_key, weight {InQueue} AND priority = $4 AND fairness_key";

    // One seek for each key. SELECT DISTINCT would walk every row.
    private const string Lanes = $"""
        WITH RECURSIVE lanes AS (
            ({LaneHead} >= $5 ORDER BY fairness_key, offered_at LIMIT 1)
            UNION ALL
            SELECT next.* FROM lanes, LATERAL ({LaneHead} > lanes.fairness_key ORDER BY fairness_key, offered_at LIMIT 1) next)
        SELECT * FROM lanes LIMIT $6
        """;

    private const string QueueHead = "SELECT queue FROM backlog WHERE namespace_id = $1 AND kind = $2";

    private const string Queues = $"""
        WITH RECURSIVE queues AS (
            ({QueueHead} ORDER BY queue LIMIT 1)
            UNION ALL
            SELECT next.* FROM queues, LATERAL ({QueueHead} AND queue > queues.queue ORDER BY queue LIMIT 1) next)
        SELECT * FROM queues LIMIT $3
        """;

    private const string ByPriority = $"""
        SELECT priority, count(*), min(offered_at), count(*) FILTER (WHERE offered_at >= $4)
        {InQueue} GROUP BY priority ORDER BY priority
        """;

    public static Task<IReadOnlyList<TaskRank>> ReadLanesAsync(
        Session session, QueueKey queue, int priority, string? afterKey, int limit) =>
        // The least key after another is that one with a NUL added.
        Of(Lanes, queue, priority, StoredText.Bytes(afterKey is null ? "" : $"{afterKey}\0"), limit)
            .ReadAsync(session, row => new TaskRank(priority, row.Text(0), row.GetFloat(1)));

    public static async Task<IReadOnlyList<string>> ReadQueueNamesAsync(Session session, Guid space, TaskKind kind, int limit) =>
    [
        .. (await new Sql(Queues, space, (int)kind, limit).ReadAsync(session, row => row.GetFieldValue<byte[]>(0)))
            .Where(key => !StoredText.IsShortened(key)).Select(StoredText.Text),
    ];

    public static Task<IReadOnlyList<BacklogSize>> MeasureAsync(Session session, QueueKey queue, long recentSince) =>
        Of(ByPriority, queue, recentSince)
            .ReadAsync(session, row => new BacklogSize(row.GetInt32(0), row.GetInt64(1), row.GetInt64(2), row.GetInt64(3)));

    /// <summary>The first three parameters name the queue.</summary>
    public static Sql Of(string sql, QueueKey queue, params object[] more) =>
        new(sql, [queue.NamespaceId, (int)queue.Kind, StoredText.Key(queue.Name), .. more]);
}
