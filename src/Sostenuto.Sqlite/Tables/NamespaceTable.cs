using Sostenuto.Core.Runs;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Tables;

internal static class NamespaceTable
{
    private const int RunsPerPurge = 32;

    public static IReadOnlyList<byte[]> Read(Connection db) =>
        db.Prepare("SELECT data FROM namespaces").ReadAll(row => row.Bytes(0));

    public static bool Write(Connection db, Guid id, string name, byte[] data, byte[]? previous)
    {
        var write = previous is null
            ? db.Prepare("INSERT OR IGNORE INTO namespaces (name, data, id) VALUES (?, ?, ?)").With(name).With(data).With(id)
            : db.Prepare("UPDATE OR IGNORE namespaces SET name = ?, data = ? WHERE id = ? AND data = ?")
                .With(name).With(data).With(id).With(previous);
        return write.Execute() == 1;
    }

    /// <summary>The runs go first, because once they are gone no step can add to the rest.</summary>
    public static bool Purge(Connection db, Guid id)
    {
        var runs = db.Prepare("SELECT workflow_id, kind, run_id FROM listings WHERE namespace_id = ? LIMIT ?")
            .With(id).With(RunsPerPurge)
            .ReadAll(row => (Key: new WorkflowKey(id, row.Text(0), (MachineKind)row.Number(1)), RunId: row.Id(2)));
        foreach (var (key, runId) in runs) RunTables.Delete(db, key, runId);
        if (runs.Count > 0 || PurgeBacklog(db, id) + PurgeWakeups(db, id) + TallyTable.Purge(db, id) > 0) return false;

        db.Prepare("DELETE FROM namespaces WHERE id = ?").With(id).Execute();
        return true;
    }

    private static int PurgeBacklog(Connection db, Guid id) =>
        db.Prepare("""
            DELETE FROM backlog
            WHERE namespace_id = ?1 AND (kind, queue, priority, fairness_key, offered_at, run_id, offer_number) IN (
                SELECT kind, queue, priority, fairness_key, offered_at, run_id, offer_number
                FROM backlog WHERE namespace_id = ?1 LIMIT 1000)
            """)
            .With(id).Execute();

    private static int PurgeWakeups(Connection db, Guid id) =>
        db.Prepare("""
            DELETE FROM wakeups WHERE (due_at, run_id) IN (SELECT due_at, run_id FROM wakeups WHERE namespace_id = ? LIMIT 1000)
            """)
            .With(id).Execute();
}
