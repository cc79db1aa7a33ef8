using System.IO.Hashing;
using BitFaster.Caching.Lru;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Postgres.Connections;
using Sostenuto.Postgres.Format;

namespace Sostenuto.Postgres.Tables;

/// <summary>
/// Reads the oldest tasks of a lane without walking the dead rows before them, which stay until a vacuum and for as long as any
/// old snapshot is held. It remembers where each lane began at its last read. That is no cursor that could skip a row: an older
/// one can only come from a transaction which that read did not see, and the rows of those are looked up by their writers.
/// </summary>
internal sealed class LaneReader
{
    private const int MostLanes = 10_000;

    private const string Late = "SELECT min(offered_at) FROM backlog WHERE lane = $7 AND offered_at + 0 < $8 AND written_by";

    // Not = ANY, which may be planned as a filter over the whole lane.
    private const string Oldest = $"""
        SELECT workflow_id, run_id, weight, offered_at, offer_number, scheduled_event_id, unseen_from, unseen
        FROM (
            SELECT pg_snapshot_xmax(snapshot)::text::bigint AS unseen_from,
                ARRAY(SELECT pg_snapshot_xip(snapshot)::text::bigint) AS unseen
            FROM pg_current_snapshot() snapshot
        ) seen LEFT JOIN (
            SELECT * FROM backlog
            WHERE namespace_id = $1 AND kind = $2 AND queue = $3 AND priority = $4 AND fairness_key = $5
                AND offered_at >= least($8, ({Late} >= $9), (SELECT min(({Late} = writer)) FROM unnest($10) writer))
            ORDER BY offered_at, run_id, offer_number LIMIT $6
        ) tasks ON true
        ORDER BY offered_at, run_id, offer_number
        """;

    private static readonly Floor Unknown = new(Era: 0, OfferedAt: long.MinValue, UnseenFrom: long.MaxValue, Unseen: []);

    private readonly ConcurrentLru<(QueueKey, int, string), Floor> _floors = new(MostLanes);

    /// <summary>Part of the stored format. Lanes that share a hash only make each other read a little more.</summary>
    public static long Hash(QueueKey queue, int priority, string fairnessKey) => unchecked((long)XxHash3.HashToUInt64(
        StoredText.Bytes($"{queue.NamespaceId} {queue.Kind:D} {priority} {queue.Name} {fairnessKey}")));

    public async Task<IReadOnlyList<BacklogTask>> ReadAsync(
        Session session, QueueKey queue, int priority, string fairnessKey, int limit)
    {
        // After a crash or a failover, the ids of transactions may be given out again.
        var lane = (queue, priority, fairnessKey);
        var floor = _floors.TryGet(lane, out var known) && known.Era == session.Era ? known : Unknown;
        var sql = BacklogTable.Of(
            Oldest, queue, priority, StoredText.Bytes(fairnessKey), Math.Max(limit, 1),
            Hash(queue, priority, fairnessKey), floor.OfferedAt, floor.UnseenFrom, floor.Unseen);

        Floor? next = null;
        var tasks = await sql.ReadAsync(session, row =>
        {
            var isEmpty = row.IsDBNull(0);
            next ??= new(session.Era, isEmpty ? long.MaxValue : row.GetInt64(3), row.GetInt64(6), row.GetFieldValue<long[]>(7));
            if (isEmpty) return null;

            var rank = new TaskRank(priority, fairnessKey, row.GetFloat(2));
            var offer = new TaskOffer(queue.Kind, queue.Name, rank, row.GetInt64(3), row.GetInt64(4), row.GetInt64(5));
            return new BacklogTask(new(queue.NamespaceId, row.Text(0)), row.GetGuid(1), offer);
        });
        _floors.AddOrUpdate(lane, next ?? Unknown);
        return [.. tasks.OfType<BacklogTask>().Take(limit)];
    }

    /// <summary>The lane has no row before <paramref name="OfferedAt"/>, but for those of the unseen transactions.</summary>
    private sealed record Floor(long Era, long OfferedAt, long UnseenFrom, long[] Unseen);
}
