namespace Sostenuto.Engine.Storage.Searching;

/// <summary>
/// Open runs, newest first, and then closed runs, latest first. A run that has closed since the first page is past the
/// horizon, and keeps its place among the open ones: otherwise it could be listed twice, or never.
/// </summary>
internal static class DefaultOrderSql
{
    public static GeneratedSql Open(SearchScope scope, CloseHorizon horizon, SearchCursor? after, long limit, SearchSql sql)
    {
        var rows = $"SELECT {FoundRun.Columns}, CAST(NULL AS bigint), started_at{scope.Check?.Columns(sql)} "
            + $"{MatchSql.Of(scope, SearchWalk.ByClose, sql)}";
        if (after?.Keys[1] is { } startedAt)
        {
            rows += $" AND (started_at, run_id) < ({sql.Add(startedAt)}, {sql.Add(after.RunId)})";
        }

        // The first page is read at the horizon, so it has nothing beyond that to look for.
        List<string> places = ["IS NULL"];
        if (after is not null) places.Add($"> {sql.Add(horizon.Last)}");
        if (after is not null && horizon.Gaps.Count > 0) places.Add($"IN ({Gaps(horizon, sql)})");

        var order = $"ORDER BY started_at DESC, run_id DESC LIMIT {sql.Add(limit)}";
        var parts = places.ConvertAll(place => $"{rows} AND closed_order {place}");
        var union = parts is [var only] ? only : string.Join(" UNION ALL ", parts.Select(part => sql.UnionPart(part, order)));
        return sql.Finish($"{union} {order}");
    }

    public static GeneratedSql Closed(SearchScope scope, CloseHorizon horizon, SearchCursor? after, long limit, SearchSql sql)
    {
        var rows = $"SELECT {FoundRun.Columns}, closed_order, started_at{scope.Check?.Columns(sql)} "
            + $"{MatchSql.Of(scope, SearchWalk.ByClose, sql)}";

        // A page that ended among the stragglers has yet to reach this range.
        if (after?.Keys[0] is long place && place > sql.ClosedBetween.Latest) after = null;

        // Also on a later page: from a comparison of rows, PostgreSQL cannot tell that an index of closed runs will serve.
        var latest = sql.Add(after?.Keys[0] ?? Math.Min(horizon.Last, sql.ClosedBetween.Latest));
        rows += $" AND closed_order <= {latest}";
        if (after?.Keys is [not null, { } startedAt])
        {
            rows += $" AND (closed_order, started_at, run_id) < ({latest}, {sql.Add(startedAt)}, {sql.Add(after.RunId)})";
        }

        if (sql.ClosedBetween.Earliest is > long.MinValue and var earliest) rows += $" AND closed_order >= {sql.Add(earliest)}";
        if (horizon.Gaps.Count > 0) rows += $" AND closed_order NOT IN ({Gaps(horizon, sql)})";
        return sql.Finish($"{rows} ORDER BY closed_order DESC, started_at DESC, run_id DESC LIMIT {sql.Add(limit)}");
    }

    private static string Gaps(CloseHorizon horizon, SearchSql sql) =>
        string.Join(", ", horizon.Gaps.Select(gap => sql.Add(gap)));
}
