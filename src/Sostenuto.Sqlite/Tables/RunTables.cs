using Sostenuto.Core.Runs;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Tables;

/// <summary>The heads and parts of runs, and which run of each workflow is the current one.</summary>
internal static class RunTables
{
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

    public static StoredRun? ReadCurrent(Connection db, WorkflowKey workflow)
    {
        using var row = db.Prepare("SELECT run_id FROM current_runs WHERE namespace_id = ? AND workflow_id = ?")
            .With(workflow.NamespaceId).With(workflow.WorkflowId);
        return row.Next() ? Read(db, workflow, row.Id(0)) : null;
    }

    public static StoredRun? Read(Connection db, WorkflowKey workflow, Guid runId)
    {
        using var row = db.Prepare("SELECT revision, head FROM runs WHERE run_id = ? AND namespace_id = ? AND workflow_id = ?")
            .With(runId).With(workflow.NamespaceId).With(workflow.WorkflowId);
        if (!row.Next()) return null;
        var parts = db.Prepare("SELECT kind, key, data FROM run_parts WHERE run_id = ?").With(runId)
            .ReadAll(part => new StoredPart((PartKind)part.Number(0), part.Text(1), part.Bytes(2)));
        return new(runId, row.Number(0), row.Bytes(1), parts);
    }

    private static void Create(Connection db, StepWrite step, RunWrite run)
    {
        var (namespaceId, workflowId) = step.Workflow;
        db.Prepare("INSERT INTO runs (run_id, shard, namespace_id, workflow_id, revision, head) VALUES (?, ?, ?, ?, 1, ?)")
            .With(run.RunId).With(step.Shard).With(namespaceId).With(workflowId).With(run.Head).Execute();
        db.Prepare(
            "INSERT INTO current_runs (namespace_id, workflow_id, shard, run_id) VALUES (?, ?, ?, ?) " +
            "ON CONFLICT DO UPDATE SET run_id = excluded.run_id")
            .With(namespaceId).With(workflowId).With(step.Shard).With(run.RunId).Execute();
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
