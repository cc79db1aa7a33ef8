using System.Data;
using Google.Protobuf;
using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage.Searching;
using Sostenuto.Postgres.Connections;
using Sostenuto.Postgres.Format;
using Sostenuto.Postgres.Tables;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Postgres.Search;

/// <summary>Lists and counts. A page or a count may take several statements, which share a snapshot.</summary>
internal static class SearchReads
{
    private const string OldestClosed = $"""
        SELECT {FoundRun.Columns} FROM listings WHERE namespace_id = $1 AND kind = $2 AND closed_order IS NOT NULL
        ORDER BY closed_order, started_at LIMIT $3 OFFSET $4
        """;

    public static Task<SearchPage> SearchAsync(Session session, SearchScope scope, int pageSize, ByteString pageToken) =>
        session.InTransactionAsync(
            IsolationLevel.RepeatableRead, async () => (await FindAsync(session, scope, pageSize, pageToken)).ToPage());

    public static Task<ListedPage> ListAsync(
        Session session, SearchScope scope, int pageSize, ByteString pageToken, int byteBudget) =>
        session.InTransactionAsync(IsolationLevel.RepeatableRead, async () =>
        {
            var search = await FindAsync(session, scope, pageSize, pageToken);
            return search.ToPage(await RunTables.ReadListedAsync(session, [.. search.Hits.Select(hit => hit.RunId)], byteBudget));
        });

    public static Task<IReadOnlyList<(WorkflowExecutionStatus Status, long Count)>> CountAsync(
        Session session, SearchScope scope) =>
        session.InTransactionAsync(IsolationLevel.RepeatableRead, async () =>
        {
            var candidates = await CandidatesAsync(session, scope);
            return MatchSql.Totals(await Once(MatchSql.Count(candidates, new PostgresSearchSql())).ReadAsync(
                session, row => (row.GetInt64(0), IsMatch(candidates, row, firstColumn: 2) ? row.GetInt64(1) : 0)));
        });

    public static Task<IReadOnlyList<SearchHit>> OldestClosedAsync(Session session, Guid namespaceId, int skip, int limit) =>
        new Sql(OldestClosed, namespaceId, (int)MachineKind.Workflow, limit, skip).ReadAsync(session, ReadHit);

    private static async Task<PageSearch> FindAsync(Session session, SearchScope scope, int pageSize, ByteString pageToken)
    {
        scope = await CandidatesAsync(session, scope);
        var search = new PageSearch(scope, pageSize, pageToken);
        if (search.NeedsHorizon) search.Horizon = await CloseOrder.ReadHorizonAsync(session);
        foreach (var sql in search.Statements(() => new PostgresSearchSql()))
        {
            search.Add(await Once(sql).ReadAsync(session, Read));
        }

        return search;

        FoundRun Read(NpgsqlDataReader row) => new(
            ReadHit(row),
            ReadKeys(row, search.KeyCount, scope.Query.Order),
            IsMatch(scope, row, FoundRun.FirstKey + search.KeyCount));
    }

    private static async Task<SearchScope> CandidatesAsync(Session session, SearchScope scope)
    {
        var candidates = new TextCandidates(scope);
        foreach (var sql in candidates.Statements(() => new PostgresSearchSql()))
        {
            candidates.Add(await Once(sql).ReadAsync(session, row => (row.Text(0), row.GetInt64(1))));
        }

        return candidates.Scope;
    }

    private static bool IsMatch(SearchScope scope, NpgsqlDataReader row, int firstColumn) => scope.Check is not { } check
        || check.Holds(column => row.IsDBNull(firstColumn + column), column => row.GetFieldValue<byte[]>(firstColumn + column));

    private static Sql Once(GeneratedSql sql) => new(sql.Text, [.. sql.Values]) { IsPrepared = false };

    private static SearchHit ReadHit(NpgsqlDataReader row) => new(row.Text(0), row.GetGuid(1), row.GetInt64(2));

    private static List<object?> ReadKeys(NpgsqlDataReader row, int count, IReadOnlyList<SortKey> order) =>
    [
        .. Enumerable.Range(0, count).Select(key => row.GetValue(FoundRun.FirstKey + key) switch
        {
            byte[] bytes => SortableBytes.Read(bytes, order[key].Field.Type),
            DBNull => null,
            var number => number,
        }),
    ];
}
