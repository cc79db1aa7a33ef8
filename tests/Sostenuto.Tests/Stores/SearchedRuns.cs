using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Stores;

/// <summary>Runs that are only listings, in a namespace of their own that has an attribute of each type.</summary>
internal sealed class SearchedRuns
{
    private readonly Dictionary<string, (Guid Id, long Revision)> _runs = [];
    private readonly IStore _store;
    private readonly short _salt;

    /// <summary>Namespaces that share a store need different salts for their run ids.</summary>
    public SearchedRuns(IStore store, short salt = 0)
    {
        (_store, _salt) = (store, salt);
        Assert.True(Wait(store.WriteNamespaceAsync(NamespaceId, $"{NamespaceId}", [], previous: null)));
    }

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

    public Guid RunId(string id) => _runs[id].Id;

    public void Write(string id, Listing listing, params (string Name, object Value)[] attributes) =>
        _store.Commit([Step(id, listing, attributes)]);

    public void WritePayloads(string id, Listing listing, Dictionary<string, Payload> attributes) =>
        _store.Commit([StepOf(id, new(listing, attributes))]);

    /// <summary>The next step of the run, for the caller to commit.</summary>
    public StepWrite Step(string id, Listing listing, params (string Name, object Value)[] attributes) => StepOf(id, new(
        listing,
        attributes.ToDictionary(
            a => a.Name, a => a.Value is null ? null : SearchAttributeRules.Encode(Custom[a.Name], a.Value))));

    public void Delete(string id) =>
        _store.Commit([new(new(NamespaceId, id), StoreTest.Shard, Epoch: 0, [RunWrite.Deletion(RunId(id), wakeAt: 0)])]);

    public SearchScope Scope(string query) =>
        new(NamespaceId, MachineKind.Workflow, SearchQuery.Parse(query, SearchSchema.ForWorkflows(Custom)));

    public SearchPage Page(SearchScope scope, int pageSize, ByteString token) => Wait(_store.SearchAsync(scope, pageSize, token));

    /// <summary>The workflow ids on all of the pages.</summary>
    public List<string> List(string query, int pageSize = 1_000, Action betweenPages = null)
    {
        var (scope, ids, token) = (Scope(query), new List<string>(), ByteString.Empty);
        while (true)
        {
            var page = Page(scope, pageSize, token);
            ids.AddRange(page.Hits.Select(hit => hit.WorkflowId));
            Assert.InRange(ids.Count, 0, _runs.Count);
            token = page.NextPageToken;
            if (token.IsEmpty) return ids;
            Assert.Equal(pageSize, page.Hits.Count);
            betweenPages?.Invoke();
        }
    }

    public long Count(string query) => Wait(_store.CountAsync(Scope(query))).Sum(group => group.Count);

    private static T Wait<T>(ValueTask<T> call) => call.AsTask().GetAwaiter().GetResult();

    private StepWrite StepOf(string id, ListingChange change)
    {
        // Run ids are the same in every test run, and in no relation to the order of the starts.
        var fresh = new Guid(_runs.Count * -1_640_531_535, 0xAB, _salt, 1, 2, 3, 4, 5, 6, 7, 8);
        var (runId, revision) = _runs.GetValueOrDefault(id, (fresh, 0));
        _runs[id] = (runId, revision + 1);
        var parts = change.Attributes.Select(a => new PartChange(PartKind.SearchAttribute, a.Key, a.Value?.ToByteArray()));
        var run = StoreTest.Run(runId, revision + 1) with { Listing = change, Parts = [.. parts] };
        return new(new(NamespaceId, id), StoreTest.Shard, Epoch: 0, [run]);
    }
}
