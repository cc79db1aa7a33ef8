using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Tables;

internal static class TallyTable
{
    public static IReadOnlyList<byte[]> Read(Connection db, Guid namespaceId, long hour) =>
        db.Prepare("SELECT data FROM activity_tallies WHERE hour = ? AND namespace_id = ?")
            .With(hour).With(namespaceId).ReadAll(row => row.Bytes(0));

    public static int Write(Connection db, IReadOnlyList<TallyRow> rows, long firstKeptHour)
    {
        foreach (var row in rows)
        {
            db.Prepare("""
                INSERT INTO activity_tallies (hour, namespace_id, sheet_id, activity_type, data)
                SELECT ?1, id, ?3, ?4, ?5 FROM namespaces WHERE id = ?2
                ON CONFLICT DO UPDATE SET data = excluded.data
                """)
                .With(row.Hour).With(row.NamespaceId).With(row.SheetId).With(row.ActivityType).With(row.Data).Execute();
        }

        return db.Prepare("DELETE FROM activity_tallies WHERE hour < ?").With(firstKeptHour).Execute();
    }

    public static int Purge(Connection db, Guid namespaceId) =>
        db.Prepare("""
            DELETE FROM activity_tallies WHERE rowid IN (SELECT rowid FROM activity_tallies WHERE namespace_id = ? LIMIT 1000)
            """)
            .With(namespaceId).Execute();
}
