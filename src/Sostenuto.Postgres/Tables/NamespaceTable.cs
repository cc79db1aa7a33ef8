using System.Data;
using Sostenuto.Postgres.Connections;
using Sostenuto.Postgres.Format;

namespace Sostenuto.Postgres.Tables;

internal static class NamespaceTable
{
    private const int RunsPerPurge = 32;

    public const string Announce =
        "UPDATE cluster SET namespaces_version = namespaces_version + 1 WHERE EXISTS (SELECT FROM changed)";

    private const string Insert =
        $"WITH changed AS (INSERT INTO namespaces VALUES ($1, $2, $3) ON CONFLICT DO NOTHING RETURNING id) {Announce}";

    private const string Replace =
        $"WITH changed AS (UPDATE namespaces SET name = $2, data = $3 WHERE id = $1 AND data = $4 RETURNING id) {Announce}";

    private const string Delete = $"WITH changed AS (DELETE FROM namespaces WHERE id = $1 RETURNING id) {Announce}";

    public static Task<IReadOnlyList<byte[]>> ReadAsync(Session session) =>
        new Sql("SELECT data FROM namespaces").ReadAsync(session, row => row.GetFieldValue<byte[]>(0));

    public static async Task<bool> WriteAsync(Session session, Guid id, string name, byte[] data, byte[]? previous)
    {
        var key = StoredText.Key(name);
        try
        {
            var write = previous is null ? new Sql(Insert, id, key, data) : new Sql(Replace, id, key, data, previous);
            return await write.ExecuteAsync(session) == 1;
        }
        catch (PostgresException failure) when (failure.SqlState == PostgresErrorCodes.UniqueViolation)
        {
            return false;
        }
    }

    /// <summary>The runs go first, because once they are gone no step can add to the rest.</summary>
    public static Task<bool> PurgeAsync(Session session, Guid id) =>
        session.InTransactionAsync(IsolationLevel.ReadCommitted, async () =>
        {
            await new Sql("SELECT hold_namespaces(ARRAY[$1], alone => true)", id).ExecuteAsync(session);
            if (await PurgeRunsAsync(session, id)) return false;
            foreach (var table in (string[])["backlog", "wakeups", "activity_tallies"])
            {
                var some = $"SELECT ctid FROM {table} WHERE namespace_id = $1 LIMIT 1000";
                var delete = new Sql($"DELETE FROM {table} WHERE ctid = ANY (ARRAY({some}))", id);
                if (await delete.ExecuteAsync(session) > 0) return false;
            }

            await new Sql(Delete, id).ExecuteAsync(session);
            return true;
        });

    private static async Task<bool> PurgeRunsAsync(Session session, Guid id)
    {
        const string Some = "SELECT run_id, kind, workflow_id FROM listings WHERE namespace_id = $1 LIMIT $2";
        var runs = await new Sql(Some, id, RunsPerPurge)
            .ReadAsync(session, row => (Id: row.GetGuid(0), Kind: row.GetInt32(1), Key: StoredText.Key(row.Text(2))));
        if (runs.Count == 0) return false;

        await new Sql(
            "SELECT delete_run(id, $1, kind, key) FROM unnest($2, $3, $4) run (id, kind, key)",
            id,
            runs.Select(run => run.Id).ToArray(),
            runs.Select(run => run.Kind).ToArray(),
            runs.Select(run => run.Key).ToArray()).ExecuteAsync(session);
        return true;
    }
}
