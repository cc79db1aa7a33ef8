using Microsoft.Data.Sqlite;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;
using Sostenuto.Sqlite.Search;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Search;

/// <summary>The search tables alone, in memory, with one namespace that has an attribute of each type.</summary>
internal sealed class SearchDatabase : IDisposable
{
    private readonly Dictionary<string, Guid> _runIds = [];

    public SearchDatabase() => Sostenuto.Sqlite.Format.Schema.Migrate(Db);

    public Connection Db { get; } = new(":memory:", SqliteOpenMode.Memory);

    public Guid NamespaceId { get; } = Guid.NewGuid();

    public Dictionary<string, IndexedValueType> Custom { get; } = new()
    {
        ["Name"] = IndexedValueType.Keyword,
        ["Notes"] = IndexedValueType.Text,
        ["Count"] = IndexedValueType.Int,
        ["Price"] = IndexedValueType.Double,
        ["Paid"] = IndexedValueType.Bool,
        ["Due"] = IndexedValueType.Datetime,
        ["Tags"] = IndexedValueType.KeywordList,
    };

    public static Listing Open(long startedAt = 1) => new("Order", "queue", WorkflowExecutionStatus.Running, startedAt);

    public static Listing Closed(long startedAt, long closedAt) =>
        Open(startedAt) with { Status = WorkflowExecutionStatus.Completed, ClosedAt = closedAt };

    public void Dispose() => Db.Dispose();

    public Guid RunId(string id) => _runIds[id];

    public void Write(string id, Listing listing, params (string Name, object Value)[] attributes) => WritePayloads(
        id,
        listing,
        attributes.ToDictionary(a => a.Name, a => a.Value is null ? null : SearchAttributeRules.Encode(Custom[a.Name], a.Value)));

    public void WritePayloads(string id, Listing listing, Dictionary<string, Payload> attributes)
    {
        // Run ids are the same in every test run, and in no relation to the order of the starts.
        var isNew = _runIds.TryAdd(id, new Guid(_runIds.Count * -1_640_531_535, 0xAB, 0xCD, 1, 2, 3, 4, 5, 6, 7, 8));
        SearchTables.Write(Db, new(NamespaceId, id), shard: 7, RunId(id), isNew, new(listing, attributes));
    }

    public SearchScope Scope(string query) =>
        new(NamespaceId, MachineKind.Workflow, SearchQuery.Parse(query, SearchSchema.ForWorkflows(Custom)));

    /// <summary>The workflow ids on all of the pages.</summary>
    public List<string> List(string query, int pageSize = 1_000, Action betweenPages = null)
    {
        var (scope, ids, token) = (Scope(query), new List<string>(), ByteString.Empty);
        while (true)
        {
            var page = SearchReads.List(Db, scope, pageSize, token);
            ids.AddRange(page.Hits.Select(hit => hit.WorkflowId));
            Assert.InRange(ids.Count, 0, _runIds.Count);
            token = page.NextPageToken;
            if (token.IsEmpty) return ids;
            Assert.Equal(pageSize, page.Hits.Count);
            betweenPages?.Invoke();
        }
    }

    public long Count(string query) => SearchReads.Count(Db, Scope(query)).Sum(group => group.Count);
}
