using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Tables;

internal static class BacklogTable
{
    private const string Delete =
        "DELETE FROM backlog " +
        "WHERE namespace_id = ? AND kind = ? AND queue = ? AND offered_at = ? AND run_id = ? AND offer_number = ?";

    private const string Insert = """
        INSERT INTO backlog (namespace_id, kind, queue, offered_at, run_id, offer_number, shard, workflow_id, scheduled_event_id)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)
        """;

    public static void Write(Connection db, StepWrite step, RunWrite run)
    {
        foreach (var offer in run.Withdrawn) WithKey(Delete, offer).Execute();
        foreach (var offer in run.Offered)
        {
            WithKey(Insert, offer).With(step.Shard).With(step.Workflow.WorkflowId).With(offer.ScheduledEventId).Execute();
        }

        Statement WithKey(string sql, TaskOffer offer) =>
            db.Prepare(sql)
                .With(step.Workflow.NamespaceId).With((int)offer.Kind).With(offer.Queue)
                .With(offer.OfferedAt).With(run.RunId).With(offer.Number);
    }

    public static IReadOnlyList<BacklogTask> Read(Connection db, QueueKey queue, int limit) =>
        db.Prepare("""
            SELECT workflow_id, run_id, offered_at, offer_number, scheduled_event_id FROM backlog
            WHERE namespace_id = ? AND kind = ? AND queue = ?
            ORDER BY offered_at, run_id, offer_number LIMIT ?
            """)
            .With(queue.NamespaceId).With((int)queue.Kind).With(queue.Name).With(limit)
            .ReadAll(row => new BacklogTask(
                new(queue.NamespaceId, row.Text(0)),
                row.Id(1),
                new(queue.Kind, queue.Name, row.Number(2), row.Number(3), row.Number(4))));

    public static BacklogSize Measure(Connection db, QueueKey queue, long recentSince) =>
        db.Prepare("""
            SELECT count(*), min(offered_at), sum(offered_at >= ?) FROM backlog WHERE namespace_id = ? AND kind = ? AND queue = ?
            """)
            .With(recentSince).With(queue.NamespaceId).With((int)queue.Kind).With(queue.Name)
            .ReadAll(row => new BacklogSize(row.Number(0), row.Number(1), row.Number(2)))[0];
}
