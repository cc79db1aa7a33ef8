using System.Data;
using Google.Protobuf;
using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage.Searching;
using Sostenuto.Postgres.Connections;
using Sostenuto.Postgres.Format;
using Sostenuto.Postgres.Tables;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Postgres.Search;

/// <summary>Lists and counts. A page takes several statements, which share a snapshot.</summary>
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
        Once(MatchSql.Count(scope, new PostgresSearchSql()))
            .ReadAsync(session, row => ((WorkflowExecutionStatus)row.GetInt64(0), row.GetInt64(1)));

    public static Task<IReadOnlyList<SearchHit>> OldestClosedAsync(Session session, Guid namespaceId, int skip, int limit) =>
        new Sql(OldestClosed, namespaceId, (int)MachineKind.Workflow, limit, skip).ReadAsync(session, ReadHit);

    private static async Task<PageSearch> FindAsync(Session session, SearchScope scope, int pageSize, ByteString pageToken)
    {
        var search = new PageSearch(scope, pageSize, pageToken);
        if (search.NeedsHorizon) search.Horizon = await CloseOrder.ReadHorizonAsync(session);
        foreach (var sql in search.Statements(() => new PostgresSearchSql()))
        {
            search.Add(await Once(sql).ReadAsync(session, row => new FoundRun(ReadHit(row), ReadKeys(row, scope.Query.Order))));
        }

        return search;
    }

    private static Sql Once(GeneratedSql sql) => new(sql.Text, [.. sql.Values]) { IsPrepared = false };

    private static SearchHit ReadHit(NpgsqlDataReader row) => new(row.Text(0), row.GetGuid(1), row.GetInt64(2));

    private static List<object?> ReadKeys(NpgsqlDataReader row, IReadOnlyList<SortKey> order) =>
    [
        .. Enumerable.Range(0, row.FieldCount - FoundRun.FirstKey).Select(key => row.GetValue(FoundRun.FirstKey + key) switch
        {
            byte[] bytes => SortableBytes.Read(bytes, order[key].Field.Type),
            DBNull => null,
            var number => number,
        }),
    ];
}
