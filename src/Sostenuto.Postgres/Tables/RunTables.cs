using Sostenuto.Postgres.Connections;
using Sostenuto.Postgres.Format;

namespace Sostenuto.Postgres.Tables;

/// <summary>Reads a run's head with its parts in one statement, so that they are of one revision.</summary>
internal static class RunTables
{
    private const string Parts = """
        SELECT array_agg(kind) AS kinds, array_agg(coalesce(long_key, key)) AS keys, array_agg(data) AS data
        FROM run_parts WHERE run_id = runs.run_id
        """;

    private const string Run = $"""
        SELECT run_id, revision, head, kinds, keys, data FROM runs, LATERAL ({Parts}) parts
        WHERE namespace_id = $1 AND kind = $2 AND workflow_id = $3 AND run_id =
        """;

    private const string Current =
        $"{Run} (SELECT run_id FROM current_runs WHERE namespace_id = $1 AND kind = $2 AND workflow_key = $4)";

    private static readonly string IsListed =
        $"kind IN ({PartKind.MemoField:D}, {PartKind.SearchAttribute:D}, {PartKind.Definition:D})";

    // The sizes are known without reading the values, so those past the budget are never loaded.
    private static readonly string Listed = $"""
        SELECT run_id, revision, head, kinds, keys, data
        FROM (
            SELECT *, sum(bytes) OVER (ORDER BY place) - bytes AS bytes_before
            FROM unnest($1) WITH ORDINALITY hits (id, place), LATERAL (
                SELECT run_id, revision, head, octet_length(head) + (
                    SELECT coalesce(sum(octet_length(data)), 0) FROM run_parts WHERE run_id = hits.id AND {IsListed}) AS bytes
                FROM runs WHERE run_id = hits.id OFFSET 0) run
        ) runs, LATERAL ({Parts} AND {IsListed}) parts
        WHERE bytes_before < $2 ORDER BY place
        """;

    public static Task<StoredRun?> ReadCurrentAsync(Session session, WorkflowKey workflow) =>
        ReadAsync(session, Current, workflow, StoredText.Key(workflow.WorkflowId));

    public static Task<StoredRun?> ReadAsync(Session session, WorkflowKey workflow, Guid runId) =>
        ReadAsync(session, $"{Run} $4", workflow, runId);

    /// <summary>Reads what a list shows of each run, and stops after the one with which it reaches the budget.</summary>
    public static Task<IReadOnlyList<StoredRun>> ReadListedAsync(Session session, Guid[] runIds, int byteBudget) =>
        new Sql(Listed, runIds, byteBudget).ReadAsync(session, Read);

    private static async Task<StoredRun?> ReadAsync(Session session, string sql, WorkflowKey workflow, object which) =>
        (await new Sql(sql, workflow.NamespaceId, (int)workflow.Kind, StoredText.Bytes(workflow.WorkflowId), which)
            .ReadAsync(session, Read)).SingleOrDefault();

    private static StoredRun Read(NpgsqlDataReader row)
    {
        var parts = row.IsDBNull(3)
            ? []
            : row.GetFieldValue<int[]>(3).Zip(row.GetFieldValue<byte[][]>(4), row.GetFieldValue<byte[][]>(5))
                .Select(part => new StoredPart((PartKind)part.First, StoredText.Text(part.Second), part.Third));
        return new(row.GetGuid(0), row.GetInt64(1), row.GetFieldValue<byte[]>(2), [.. parts]);
    }
}
