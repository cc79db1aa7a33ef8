using System.Data;
using Sostenuto.Postgres.Commits;
using Sostenuto.Postgres.Connections;
using Sostenuto.Postgres.Format;

namespace Sostenuto.Postgres.Tables;

internal static class TallyTable
{
    private const string Upsert = """
        INSERT INTO activity_tallies
        SELECT * FROM unnest($1, $2, $3, $4, $5) tally (hour, namespace_id) WHERE namespace_id IN (SELECT id FROM namespaces)
        ON CONFLICT (hour, namespace_id, sheet_id, activity_type) DO UPDATE SET data = excluded.data
        """;

    // Every node deletes the same rows, and none needs to wait for another to do it.
    private const string Expire = """
        DELETE FROM activity_tallies
        WHERE ctid = ANY (ARRAY(SELECT ctid FROM activity_tallies WHERE hour < $1 FOR UPDATE SKIP LOCKED))
        """;

    public static Task<IReadOnlyList<byte[]>> ReadAsync(Session session, Guid namespaceId, long hour) =>
        new Sql("SELECT data FROM activity_tallies WHERE hour = $1 AND namespace_id = $2", hour, namespaceId)
            .ReadAsync(session, row => row.GetFieldValue<byte[]>(0));

    public static Task<int> WriteAsync(Session session, IReadOnlyList<TallyRow> rows, long firstKeptHour) =>
        session.InTransactionAsync(IsolationLevel.ReadCommitted, async () =>
        {
            var columns = new List<object>();
            new Columns<TallyRow>(rows, columns)
                .Add(row => row.Hour).Add(row => row.NamespaceId).Add(row => row.SheetId)
                .Add(row => StoredText.Key(row.ActivityType)).Add(row => row.Data);
            await new Sql("SELECT hold_namespaces($1, alone => false)", columns[1]).ExecuteAsync(session);
            await new Sql(Upsert, [.. columns]).ExecuteAsync(session);
            return await new Sql(Expire, firstKeptHour).ExecuteAsync(session);
        });
}
