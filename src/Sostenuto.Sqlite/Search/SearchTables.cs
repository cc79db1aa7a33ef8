using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Search;

/// <summary>The rows by which runs are found: one for each run, and one for each value of its search attributes.</summary>
internal static class SearchTables
{
    // closed_order is NULL while a run is open. Then it is the close time, raised if need be above that of every run that closed
    // in the namespace before, so a reader can tell which runs have closed since it last looked.
    // deleted_listings keeps that true when the run that closed last is deleted.
    private const string Upsert = """
        INSERT INTO listings (
            run_id, namespace_id, kind, shard, workflow_id, workflow_type, task_queue, status,
            started_at, execution_at, closed_at, duration, history_length, history_bytes, state_transitions,
            parent_workflow_id, parent_run_id, root_workflow_id, root_run_id, closed_order)
        VALUES (
            ?1, ?2, ?3, ?4, ?5, nullif(?6, ''), nullif(?7, ''), ?8,
            ?9, nullif(?10, 0), nullif(?11, 0), ?12, nullif(?13, 0), nullif(?14, 0), nullif(?15, 0),
            nullif(?16, ''), nullif(?17, ''), ?18, nullif(?19, ''),
            CASE WHEN ?11 != 0 THEN max(
                ?11,
                (SELECT coalesce(max(closed_order), 0) + 1 FROM listings WHERE namespace_id = ?2 AND kind = ?3),
                (SELECT greatest_closed_order + 1 FROM deleted_listings)) END)
        ON CONFLICT DO UPDATE SET
            workflow_type = excluded.workflow_type, task_queue = excluded.task_queue, status = excluded.status,
            execution_at = excluded.execution_at, closed_at = excluded.closed_at, duration = excluded.duration,
            history_length = excluded.history_length, history_bytes = excluded.history_bytes,
            state_transitions = excluded.state_transitions,
            parent_workflow_id = excluded.parent_workflow_id, parent_run_id = excluded.parent_run_id,
            root_workflow_id = excluded.root_workflow_id, root_run_id = excluded.root_run_id,
            closed_order = CASE WHEN ?11 != 0 THEN coalesce(closed_order, excluded.closed_order) END
        """;

    // A value has its run's place in the default order, so that its index can supply a page.
    private const string Place = "SELECT closed_order, started_at FROM listings WHERE run_id = ?1";
    private const string MoveValues = $"UPDATE listing_values SET (closed_order, started_at) = ({Place}) WHERE run_id = ?1";

    private const string InsertValue = $"""
        INSERT INTO listing_values (run_id, name, value, type, namespace_id, shard, closed_order, started_at)
        SELECT ?1, ?2, ?3, ?4, ?5, ?6, * FROM ({Place})
        """;

    public static void Write(Connection db, WorkflowKey workflow, int shard, Guid runId, bool isNew, ListingChange change)
    {
        if (change.Listing is { } listing) WriteColumns(db, workflow, shard, runId, listing);
        if (change.Listing is not null && !isNew) db.Prepare(MoveValues).With(runId).Execute();
        foreach (var (name, payload) in change.Attributes)
        {
            if (!isNew) db.Prepare("DELETE FROM listing_values WHERE run_id = ? AND name = ?").With(runId).With(name).Execute();
            if (payload is null || IndexedAttribute.Read(payload) is not { } attribute) continue;
            foreach (var value in attribute.Values)
            {
                db.Prepare(InsertValue)
                    .With(runId).With(name).WithAny(value).With((int)attribute.Type).With(workflow.NamespaceId).With(shard)
                    .Execute();
            }
        }
    }

    public static void Delete(Connection db, Guid runId)
    {
        db.Prepare("""
            UPDATE deleted_listings SET greatest_closed_order = closed_order
            FROM listings WHERE run_id = ? AND closed_order > greatest_closed_order
            """)
            .With(runId).Execute();
        db.Prepare("DELETE FROM listings WHERE run_id = ?").With(runId).Execute();
        db.Prepare("DELETE FROM listing_values WHERE run_id = ?").With(runId).Execute();
    }

    private static void WriteColumns(Connection db, WorkflowKey workflow, int shard, Guid runId, Listing listing)
    {
        var root = listing.RootOr(workflow.WorkflowId, runId);
        db.Prepare(Upsert)
            .With(runId).With(workflow.NamespaceId).With((int)workflow.Kind).With(shard).With(workflow.WorkflowId)
            .With(listing.WorkflowType).With(listing.TaskQueue).With((int)listing.Status)
            .With(listing.StartedAt).With(listing.ExecutionAt).With(listing.ClosedAt).WithAny(listing.ExecutionDuration)
            .With(listing.HistoryLength).With(listing.HistoryBytes).With(listing.StateTransitions)
            .With(listing.ParentWorkflowId).With(listing.ParentRunId).With(root.WorkflowId).With(root.RunId)
            .Execute();
    }
}
