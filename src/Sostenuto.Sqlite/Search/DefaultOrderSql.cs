using Sostenuto.Engine.Storage;

namespace Sostenuto.Sqlite.Search;

/// <summary>
/// Open runs, newest first, and then closed runs, latest first. A run that has closed since the first page is past the
/// horizon, and keeps its place among the open ones: otherwise it could be listed twice, or never.
/// </summary>
internal static class DefaultOrderSql
{
    public static GeneratedSql Open(SearchScope scope, long horizon, SearchCursor? after, long limit)
    {
        var parameters = new SqlParameters();
        var rows = $"SELECT {FoundRun.Columns}, NULL, started_at {MatchSql.Of(scope, MatchSql.ByClose, parameters)}";
        if (after is not null)
        {
            rows += $" AND (started_at, run_id) < ({parameters.Add(after.Keys[1])}, {parameters.Add(after.RunId)})";
        }

        return new(
            $"{rows} AND closed_order IS NULL UNION ALL {rows} AND closed_order > {parameters.Add(horizon)} " +
            $"ORDER BY started_at DESC, run_id DESC LIMIT {parameters.Add(limit)}",
            parameters);
    }

    public static GeneratedSql Closed(SearchScope scope, long horizon, SearchCursor? after, long limit)
    {
        var parameters = new SqlParameters();
        var first = after?.Keys[0] is long listed ? listed - 1 : horizon;
        return new(
            $"SELECT {FoundRun.Columns}, closed_order, started_at {MatchSql.Of(scope, MatchSql.ByClose, parameters)} " +
            $"AND closed_order <= {parameters.Add(first)} ORDER BY closed_order DESC LIMIT {parameters.Add(limit)}",
            parameters);
    }
}
