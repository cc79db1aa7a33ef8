using Sostenuto.Core.Runs;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Tables;

internal static class WakeupTable
{
    public static void Write(Connection db, StepWrite step, RunWrite run)
    {
        if (run.WakeAt == run.PreviousWakeAt) return;
        if (run.PreviousWakeAt != 0)
        {
            db.Prepare("DELETE FROM wakeups WHERE due_at = ? AND run_id = ?").With(run.PreviousWakeAt).With(run.RunId).Execute();
        }

        if (run.WakeAt != 0)
        {
            db.Prepare("INSERT INTO wakeups (due_at, run_id, shard, namespace_id, workflow_id, kind) VALUES (?, ?, ?, ?, ?, ?)")
                .With(run.WakeAt).With(run.RunId).With(step.Shard)
                .With(step.Workflow).Execute();
        }
    }

    public static IReadOnlyList<Wakeup> Read(Connection db, WakeupKey from, WakeupKey before, int limit, int[]? shards) =>
        db.Prepare("""
            SELECT due_at, run_id, namespace_id, workflow_id, kind FROM wakeups
            WHERE (due_at, run_id) >= (?1, ?2) AND (due_at, run_id) < (?3, ?4)
                AND (?6 = 'null' OR shard IN (SELECT value FROM json_each(?6)))
            ORDER BY due_at, run_id LIMIT ?5
            """)
            .With(from.DueAt).With(from.RunId).With(before.DueAt).With(before.RunId).With(limit)
            .With(shards is null ? "null" : $"[{string.Join(',', shards)}]")
            .ReadAll(row => new Wakeup(new(row.Number(0), row.Id(1)), new(row.Id(2), row.Text(3), (MachineKind)row.Number(4))));
}
