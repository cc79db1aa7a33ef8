using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Search;

/// <summary>A row of a page: the <see cref="Columns"/> of a hit, followed by the keys that it was sorted by.</summary>
internal sealed record FoundRun(SearchHit Hit, IReadOnlyList<object?> Keys)
{
    public const string Columns = "workflow_id, run_id, coalesce(closed_at, 0)";

    private const int FirstKey = 3;

    public static SearchHit ReadHit(Statement row) => new(row.Text(0), row.Id(1), row.Number(2));

    public static List<FoundRun> ReadAll(Connection db, GeneratedSql sql, int keyCount) => db.ReadOnce(
        sql.Text,
        sql.Parameters.Values,
        row => new FoundRun(ReadHit(row), [.. Enumerable.Range(FirstKey, keyCount).Select(row.Any)]));
}
