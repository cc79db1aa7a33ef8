using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Tables;

internal static class HistoryTable
{
    private const string Range = """
        SELECT first_event_id, events FROM history
        WHERE run_id = ?1 AND first_event_id <= ?3
          AND first_event_id >= (SELECT max(first_event_id) FROM history WHERE run_id = ?1 AND first_event_id <= ?2)
        ORDER BY first_event_id
        """;

    public static void Write(Connection db, StepWrite step, RunWrite run)
    {
        if (run.ReplacesFrom > 0)
        {
            db.Prepare("DELETE FROM history WHERE run_id = ? AND first_event_id >= ?")
                .With(run.RunId).With(run.ReplacesFrom).Execute();
        }

        foreach (var batch in run.History)
        {
            db.Prepare("INSERT INTO history (run_id, first_event_id, shard, events) VALUES (?, ?, ?, ?)")
                .With(run.RunId).With(batch.FirstEventId).With(step.Shard).With(batch.Data).Execute();
        }
    }

    public static IReadOnlyList<HistoryBatch> Read(Connection db, Guid runId, long fromEventId, long toEventId, int byteBudget)
    {
        using var rows = db.Prepare(fromEventId <= toEventId ? Range : $"{Range} DESC")
            .With(runId).With(Math.Min(fromEventId, toEventId)).With(Math.Max(fromEventId, toEventId));
        var batches = new List<HistoryBatch>();
        for (var bytes = 0L; bytes < byteBudget && rows.Next(); bytes += batches[^1].Data.Length)
        {
            batches.Add(new(rows.Number(0), rows.Bytes(1)));
        }

        return batches;
    }
}
