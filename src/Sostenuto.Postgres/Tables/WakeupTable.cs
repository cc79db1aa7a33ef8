using Sostenuto.Postgres.Connections;
using Sostenuto.Postgres.Format;

namespace Sostenuto.Postgres.Tables;

internal static class WakeupTable
{
    private const string Earliest = """
        SELECT due_at, run_id, namespace_id, workflow_id, kind FROM wakeups
        WHERE (due_at, run_id) >= ($1, $2) AND (due_at, run_id) < ($3, $4) AND ($6 OR shard = ANY ($7))
        ORDER BY due_at, run_id LIMIT $5
        """;

    public static Task<IReadOnlyList<Wakeup>> ReadAsync(
        Session session, WakeupKey from, WakeupKey before, int limit, int[]? shards) =>
        new Sql(Earliest, from.DueAt, from.RunId, before.DueAt, before.RunId, limit, shards is null, shards ?? []).ReadAsync(
            session,
            row => new Wakeup(
                new(row.GetInt64(0), row.GetGuid(1)), new(row.GetGuid(2), row.Text(3), (MachineKind)row.GetInt32(4))));
}
