using Sostenuto.Core.Runs;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;
using Sostenuto.Sqlite.Search;

namespace Sostenuto.Sqlite.Tables;

/// <summary>The heads and parts of runs, and which run of each workflow is the current one.</summary>
internal static class RunTables
{
    private const string AllParts = "SELECT kind, key, data FROM run_parts WHERE run_id = ?";

    private static readonly string ListedParts =
        $"{AllParts} AND kind IN ({PartKind.MemoField:D}, {PartKind.SearchAttribute:D}, {PartKind.Definition:D})";

    public static void Write(Connection db, StepWrite step, RunWrite run)
    {
        if (run.Revision == 1) Create(db, step, run);
        else Update(db, run);

        foreach (var part in run.Parts)
        {
            if (part.Data is null)
            {
                db.Prepare("DELETE FROM run_parts WHERE run_id = ? AND kind = ? AND key = ?")
                    .With(run.RunId).With((int)part.Kind).With(part.Key).Execute();
            }
            else
            {
                db.Prepare(
                    "INSERT INTO run_parts (run_id, kind, key, shard, data) VALUES (?, ?, ?, ?, ?) " +
                    "ON CONFLICT DO UPDATE SET data = excluded.data")
                    .With(run.RunId).With((int)part.Kind).With(part.Key).With(step.Shard).With(part.Data).Execute();
            }
        }
    }

    public static void MakeCurrent(Connection db, StepWrite step, Guid runId) =>
        db.Prepare("""
            INSERT INTO current_runs (namespace_id, workflow_id, kind, shard, run_id) VALUES (?, ?, ?, ?, ?)
            ON CONFLICT DO UPDATE SET run_id = excluded.run_id
            """)
            .With(step.Workflow).With(step.Shard).With(runId).Execute();

    public static StoredRun? ReadCurrent(Connection db, WorkflowKey workflow)
    {
        using var row = db.Prepare("SELECT run_id FROM current_runs WHERE namespace_id = ? AND workflow_id = ? AND kind = ?")
            .With(workflow);
        return row.Next() ? Read(db, workflow, row.Id(0)) : null;
    }

    public static StoredRun? Read(Connection db, WorkflowKey workflow, Guid runId) => Read(db, workflow, runId, AllParts);

    public static StoredRun? ReadListed(Connection db, WorkflowKey workflow, Guid runId) =>
        Read(db, workflow, runId, ListedParts);

    public static void Delete(Connection db, WorkflowKey workflow, Guid runId)
    {
        db.Prepare("DELETE FROM current_runs WHERE namespace_id = ? AND workflow_id = ? AND kind = ? AND run_id = ?")
            .With(workflow).With(runId).Execute();
        db.Prepare("DELETE FROM runs WHERE run_id = ?").With(runId).Execute();
        db.Prepare("DELETE FROM run_parts WHERE run_id = ?").With(runId).Execute();
        db.Prepare("DELETE FROM history WHERE run_id = ?").With(runId).Execute();
        SearchTables.Delete(db, runId);
    }

    private static StoredRun? Read(Connection db, WorkflowKey workflow, Guid runId, string partsSql)
    {
        using var row = db
            .Prepare("SELECT revision, head FROM runs WHERE run_id = ? AND namespace_id = ? AND workflow_id = ? AND kind = ?")
            .With(runId).With(workflow);
        if (!row.Next()) return null;

        var parts = db.Prepare(partsSql).With(runId)
            .ReadAll(part => new StoredPart((PartKind)part.Number(0), part.Text(1), part.Bytes(2)));
        return new(runId, row.Number(0), row.Bytes(1), parts);
    }

    private static void Create(Connection db, StepWrite step, RunWrite run)
    {
        // A step that began before its namespace was deleted must not leave rows behind that nothing would purge.
        var created = db.Prepare("""
            INSERT INTO runs (run_id, shard, namespace_id, workflow_id, kind, revision, head)
            SELECT ?1, ?2, ?3, ?4, ?5, 1, ?6 FROM namespaces WHERE id = ?3
            """)
            .With(run.RunId).With(step.Shard).With(step.Workflow).With(run.Head).Execute();
        if (created == 0) throw NamespaceRegistry.NotFound(step.Workflow.NamespaceId.ToString());

        MakeCurrent(db, step, run.RunId);
    }

    private static void Update(Connection db, RunWrite run)
    {
        var changed = db.Prepare("UPDATE runs SET revision = ?1, head = ?2 WHERE run_id = ?3 AND revision = ?1 - 1")
            .With(run.Revision).With(run.Head).With(run.RunId).Execute();
        if (changed != 1)
        {
            throw new InvalidOperationException($"Revision {run.Revision} of run {run.RunId} does not follow the stored one.");
        }
    }
}
