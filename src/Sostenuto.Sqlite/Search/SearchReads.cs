using Google.Protobuf;
using Sostenuto.Core.Runs;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Sqlite.Search;

/// <summary>Lists and counts. A page takes several statements, so the caller holds a transaction.</summary>
internal static class SearchReads
{
    public static SearchPage List(Connection db, SearchScope scope, int pageSize, ByteString pageToken)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pageSize);
        var after = SearchCursor.Read(pageToken, scope);
        var horizon = after?.ClosedHorizon ?? GreatestClosedOrder(db, scope);

        // One run more than the page tells whether another page follows.
        var limit = pageSize + 1L;
        var found = scope.Query.HasOrder
            ? FoundRun.ReadAll(db, ChosenOrderSql.Page(scope, after, limit), scope.Query.Order.Count)
            : InDefaultOrder(db, scope, horizon, after, limit);

        var next = found.Count > pageSize && found[pageSize - 1] is var last
            ? new SearchCursor(last.Hit.RunId, last.Keys, horizon).ToToken(scope)
            : ByteString.Empty;
        return new([.. found.Take(pageSize).Select(run => run.Hit)], next);
    }

    /// <summary>Statuses that no match has are left out.</summary>
    public static IReadOnlyList<(WorkflowExecutionStatus Status, long Count)> Count(Connection db, SearchScope scope)
    {
        var parameters = new SqlParameters();
        var sql = $"SELECT status, count(*) {MatchSql.OfFewest(scope, parameters)} GROUP BY status ORDER BY status";
        return db.ReadOnce(sql, parameters.Values, row => ((WorkflowExecutionStatus)row.Number(0), row.Number(1)));
    }

    /// <summary>In the order in which their closes were stored, which is by close time unless the clock went back.</summary>
    public static IReadOnlyList<SearchHit> OldestClosed(Connection db, Guid namespaceId, int skip, int limit) =>
        db.Prepare($"""
            SELECT {FoundRun.Columns} FROM listings {MatchSql.ByClose}
            WHERE namespace_id = ? AND kind = ? AND closed_order > 0 ORDER BY closed_order LIMIT ? OFFSET ?
            """)
            .With(namespaceId).With((int)MachineKind.Workflow).With(limit).With(skip)
            .ReadAll(FoundRun.ReadHit);

    private static List<FoundRun> InDefaultOrder(Connection db, SearchScope scope, long horizon, SearchCursor? after, long limit)
    {
        const int KeyCount = 2;
        var isPastOpenRuns = after?.Keys[0] is not null;
        var found = isPastOpenRuns ? [] : FoundRun.ReadAll(db, DefaultOrderSql.Open(scope, horizon, after, limit), KeyCount);
        if (found.Count < limit && !scope.Query.MatchesOnlyOpenRuns)
        {
            found.AddRange(FoundRun.ReadAll(db, DefaultOrderSql.Closed(scope, horizon, after, limit - found.Count), KeyCount));
        }

        return found;
    }

    private static long GreatestClosedOrder(Connection db, SearchScope scope) =>
        db.Prepare("SELECT coalesce(max(closed_order), 0) FROM listings WHERE namespace_id = ? AND kind = ?")
            .With(scope.NamespaceId).With((int)scope.Kind)
            .ReadAll(row => row.Number(0))[0];
}
