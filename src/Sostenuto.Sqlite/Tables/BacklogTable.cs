using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Tables;

internal static class BacklogTable
{
    private const string InQueue = "namespace_id = ? AND kind = ? AND queue = ?";
    private const string InLane = $"{InQueue} AND priority = ? AND fairness_key = ?";
    private const string OneRow = $"FROM backlog WHERE {InLane} AND offered_at = ? AND run_id = ? AND offer_number = ?";
    private const string Delete = $"DELETE {OneRow}";
    private const string Find = $"SELECT 1 {OneRow}";

    private const string Insert = """
        INSERT INTO backlog (
            namespace_id, kind, queue, priority, fairness_key, offered_at, run_id, offer_number,
            shard, workflow_id, scheduled_event_id, weight)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
        """;

    private const string LaneHead = $"SELECT fairness_key, weight FROM backlog WHERE {InQueue} AND priority = ? AND fairness_key";
    private const string FirstLane = $"{LaneHead} >= ? ORDER BY fairness_key, offered_at LIMIT 1";
    private const string NextLane = $"{LaneHead} > ? ORDER BY fairness_key, offered_at LIMIT 1";

    public static void Write(Connection db, StepWrite step, RunWrite run)
    {
        foreach (var offer in run.Withdrawn) WithKey(db, Delete, step.Workflow, run.RunId, offer).Execute();
        foreach (var offer in run.Offered)
        {
            WithKey(db, Insert, step.Workflow, run.RunId, offer)
                .With(step.Shard).With(step.Workflow.WorkflowId).With(offer.ScheduledEventId).With(offer.Rank.Weight)
                .Execute();
        }
    }

    public static bool Has(Connection db, WorkflowKey workflow, Guid runId, TaskOffer offer)
    {
        using var row = WithKey(db, Find, workflow, runId, offer);
        return row.Next();
    }

    /// <summary>One seek for each key. SELECT DISTINCT may walk every row.</summary>
    public static IReadOnlyList<TaskRank> ReadLanes(Connection db, QueueKey queue, int priority, string? afterKey, int limit)
    {
        var lanes = new List<TaskRank>();
        while (lanes.Count < limit)
        {
            using var row = Prepare(db, afterKey is null ? FirstLane : NextLane, queue).With(priority).With(afterKey ?? "");
            if (!row.Next()) break;
            afterKey = row.Text(0);
            lanes.Add(new(priority, afterKey, (float)row.Real(1)));
        }

        return lanes;
    }

    /// <inheritdoc cref="ReadLanes"/>
    public static IReadOnlyList<string> ReadQueueNames(Connection db, Guid namespaceId, TaskKind kind, int limit)
    {
        const string Next = "SELECT queue FROM backlog WHERE namespace_id = ? AND kind = ? AND queue > ? ORDER BY queue LIMIT 1";
        var names = new List<string>();
        while (names.Count < limit)
        {
            using var row = Prepare(db, Next, new(namespaceId, kind, names.LastOrDefault("")));
            if (!row.Next()) break;
            names.Add(row.Text(0));
        }

        return names;
    }

    public static IReadOnlyList<BacklogTask> Read(Connection db, QueueKey queue, int priority, string fairnessKey, int limit)
    {
        const string Oldest = $"""
            SELECT workflow_id, run_id, weight, offered_at, offer_number, scheduled_event_id FROM backlog
            WHERE {InLane} ORDER BY offered_at, run_id, offer_number LIMIT ?
            """;
        return Prepare(db, Oldest, queue).With(priority).With(fairnessKey).With(limit).ReadAll(row =>
        {
            var rank = new TaskRank(priority, fairnessKey, (float)row.Real(2));
            var offer = new TaskOffer(queue.Kind, queue.Name, rank, row.Number(3), row.Number(4), row.Number(5));
            return new BacklogTask(new(queue.NamespaceId, row.Text(0)), row.Id(1), offer);
        });
    }

    public static IReadOnlyList<BacklogSize> Measure(Connection db, QueueKey queue, long recentSince)
    {
        const string ByPriority = """
            SELECT priority, count(*), min(offered_at), sum(offered_at >= ?4) FROM backlog
            WHERE namespace_id = ?1 AND kind = ?2 AND queue = ?3 GROUP BY priority
            """;
        return Prepare(db, ByPriority, queue).With(recentSince)
            .ReadAll(row => new BacklogSize((int)row.Number(0), row.Number(1), row.Number(2), row.Number(3)));
    }

    private static Statement WithKey(Connection db, string sql, WorkflowKey workflow, Guid runId, TaskOffer offer) =>
        Prepare(db, sql, QueueKey.Of(workflow, offer))
            .With(offer.Rank.Priority).With(offer.Rank.FairnessKey).With(offer.OfferedAt).With(runId).With(offer.Number);

    private static Statement Prepare(Connection db, string sql, QueueKey queue) =>
        db.Prepare(sql).With(queue.NamespaceId).With((int)queue.Kind).With(queue.Name);
}
