using Google.Protobuf;
using Sostenuto.Core.Runs;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Storage.Searching;
using Sostenuto.Sqlite.Connections;
using Sostenuto.Sqlite.Tables;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Sqlite.Search;

/// <summary>Lists and counts. A page takes several statements, so the caller holds a transaction.</summary>
internal static class SearchReads
{
    public static SearchPage Search(Connection db, SearchScope scope, int pageSize, ByteString pageToken) =>
        Find(db, scope, pageSize, pageToken).ToPage();

    /// <summary>What a list shows of each hit is read from the run itself, so it is stored once.</summary>
    public static ListedPage List(Connection db, SearchScope scope, int pageSize, ByteString pageToken, int byteBudget)
    {
        var search = Find(db, scope, pageSize, pageToken);
        var (runs, bytes) = (new List<StoredRun>(), 0L);
        foreach (var hit in search.Hits.TakeWhile(_ => bytes < byteBudget))
        {
            if (RunTables.ReadListed(db, new(scope.NamespaceId, hit.WorkflowId, scope.Kind), hit.RunId) is not { } run) continue;
            runs.Add(run);
            bytes += run.Head.Length + run.Parts.Sum(part => part.Data.Length);
        }

        return search.ToPage(runs);
    }

    public static Func<SearchSql> SqlFor(Connection db, SearchScope scope)
    {
        if (scope.Query.HasOrder) return () => new SqliteSearchSql();
        var (route, (earliest, latest, stragglers)) = (Routes.Choose(db, scope), ClosedRange.Of(db, scope));
        return () => new SqliteSearchSql(route)
        {
            ClosedBetween = (earliest, latest),
            Stragglers = stragglers is null
                ? null
                : new SqliteSearchSql(source: stragglers) { ClosedBetween = (latest + 1, long.MaxValue) },
        };
    }

    /// <summary>Statuses that no match has are left out.</summary>
    public static IReadOnlyList<(WorkflowExecutionStatus Status, long Count)> Count(Connection db, SearchScope scope)
    {
        scope = Candidates(db, scope);
        var sql = MatchSql.Count(scope, new SqliteSearchSql());
        return MatchSql.Totals(
            db.ReadOnce(sql.Text, sql.Values, row => (row.Number(0), IsMatch(scope, row, firstColumn: 2) ? row.Number(1) : 0)));
    }

    /// <summary>In the order in which their closes were stored, which is by close time unless the clock went back.</summary>
    public static IReadOnlyList<SearchHit> OldestClosed(Connection db, Guid namespaceId, int skip, int limit) =>
        db.Prepare($"""
            SELECT {FoundRun.Columns} FROM listings INDEXED BY listings_by_close
            WHERE namespace_id = ? AND kind = ? AND closed_order > 0 ORDER BY closed_order LIMIT ? OFFSET ?
            """)
            .With(namespaceId).With((int)MachineKind.Workflow).With(limit).With(skip)
            .ReadAll(ReadHit);

    private static PageSearch Find(Connection db, SearchScope scope, int pageSize, ByteString pageToken)
    {
        scope = Candidates(db, scope);
        var search = new PageSearch(scope, pageSize, pageToken);
        if (search.NeedsHorizon) search.Horizon = new(GreatestClosedOrder(db, scope), Gaps: []);
        var keys = Enumerable.Range(FoundRun.FirstKey, search.KeyCount);
        foreach (var sql in search.Statements(SqlFor(db, scope)))
        {
            search.Add(db.ReadOnce(sql.Text, sql.Values, Read));
        }

        return search;

        FoundRun Read(Statement row) =>
            new(ReadHit(row), [.. keys.Select(row.Any)], IsMatch(scope, row, FoundRun.FirstKey + search.KeyCount));
    }

    private static SearchScope Candidates(Connection db, SearchScope scope)
    {
        var candidates = new TextCandidates(scope);
        foreach (var sql in candidates.Statements(() => new SqliteSearchSql()))
        {
            candidates.Add(db.ReadOnce(sql.Text, sql.Values, row => (row.Text(0), row.Number(1))));
        }

        return candidates.Scope;
    }

    private static bool IsMatch(SearchScope scope, Statement row, int firstColumn) =>
        scope.Check?.Holds(column => row.IsNull(firstColumn + column), column => row.Bytes(firstColumn + column)) ?? true;

    private static SearchHit ReadHit(Statement row) => new(row.Text(0), row.Id(1), row.Number(2));

    private static long GreatestClosedOrder(Connection db, SearchScope scope) =>
        db.Prepare("SELECT coalesce(max(closed_order), 0) FROM listings WHERE namespace_id = ? AND kind = ?")
            .With(scope.NamespaceId).With((int)scope.Kind)
            .ReadAll(row => row.Number(0))[0];
}
