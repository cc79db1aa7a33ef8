using Sostenuto.Core.Search;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Engine.Search;

/// <summary>Lists and counts machines of any kind by the text of a query.</summary>
internal sealed class Searches(IStore store)
{
    // With the entry that reaches it, a page stays under the 4 MiB that gRPC clients accept by default.
    private const int EnoughBytesPerPage = 1536 * 1024;

    public ValueTask<ListedPage> ListAsync(Namespace space, MachineKind kind, string query, int pageSize, ByteString pageToken)
    {
        var scope = Scope(space, kind, query);
        if (scope.Query.GroupsByStatus) throw RefusalException.Invalid("GROUP BY is for counting, and cannot be used in a list.");
        var most = space.Limits.ListPageSize;
        return store.ListAsync(scope, pageSize > 0 ? Math.Min(pageSize, most) : most, pageToken, EnoughBytesPerPage);
    }

    /// <summary>The groups are empty unless the query asks for them. An order means nothing here, and is let pass.</summary>
    public async Task<(long Count, IEnumerable<(Payload Status, long Count)> Groups)> CountAsync(
        Namespace space, MachineKind kind, string query, bool onlyOpen = false)
    {
        var scope = Scope(space, kind, query, onlyOpen);
        var counts = await store.CountAsync(scope);
        var groups = counts.Select(c => (SearchAttributeRules.Encode(IndexedValueType.Keyword, c.Status.ToString()), c.Count));
        return (counts.Sum(c => c.Count), scope.Query.GroupsByStatus ? groups : []);
    }

    /// <summary>Goes from the newest run to the oldest, so that the runs which start meanwhile stay behind it.</summary>
    public ValueTask<SearchPage> WalkAsync(
        Namespace space, string query, int pageSize, ByteString pageToken, MachineKind kind, bool onlyOpen = false)
    {
        var scope = Scope(space, kind, query, onlyOpen);
        SortKey[] newestFirst = [new(SearchField.Of(ListingColumn.StartTime), Descending: true)];
        return store.SearchAsync(scope with { Query = new(scope.Query.Filter, newestFirst, false) }, pageSize, pageToken);
    }

    private static SearchScope Scope(Namespace space, MachineKind kind, string text, bool onlyOpen = false)
    {
        var query = SearchQuery.Parse(text, kind == MachineKind.Schedule ? space.ScheduleSchema : space.WorkflowSchema);
        return new(space.Id, kind, onlyOpen ? query.AmongOpenRuns() : query);
    }
}
