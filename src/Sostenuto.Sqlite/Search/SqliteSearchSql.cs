using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage.Searching;

namespace Sostenuto.Sqlite.Search;

/// <summary>
/// SQLite's part in a search. It chooses the index, because without statistics SQLite takes a namespace for a handful of rows,
/// and would walk all of it rather than sort the few runs that have some id or value.
/// A <c>source</c> that is given supplies the candidates, whatever the query is.
/// </summary>
internal sealed class SqliteSearchSql(Route? route = null, string? source = null) : SearchSql
{
    // The listing's columns, but for the three of the default order.
    private const string Unordered =
        "namespace_id, kind, workflow_id, workflow_type, task_queue, status, execution_at, closed_at, duration, history_length, "
        + "history_bytes, state_transitions, parent_workflow_id, parent_run_id, root_workflow_id, root_run_id";

    public override string RunIdText =>
        "lower(concat_ws('-', hex(substr(run_id, 1, 4)), hex(substr(run_id, 5, 2)), hex(substr(run_id, 7, 2)), " +
        "hex(substr(run_id, 9, 2)), hex(substr(run_id, 11))))";

    public override Has? Lookup(SearchQuery query) =>
        source is not null || route is { IsOrdered: true } ? null : route?.Condition ?? base.Lookup(query);

    public override string Source(Has? lookup, SearchWalk walk) => source ?? ((route?.Condition ?? lookup)?.Field, walk) switch
    {
        ({ Column: ListingColumn.WorkflowId }, _) => Indexed("workflow_id"),
        ({ Column: ListingColumn.WorkflowType }, _) => Indexed("type"),
        ({ Column: ListingColumn.ExecutionStatus }, _) =>
            "listings INDEXED BY listings_by_status WHERE +status > 2 AND namespace_id",
        ({ Column: ListingColumn.StartTime }, _) or (null, SearchWalk.ByStart) => Indexed("start"),
        (not null, _) when route is { IsOrdered: true } => $"""
            (SELECT entry.*, {Unordered}
            FROM (SELECT run_id, closed_order, started_at {Entries(route)}) entry CROSS JOIN listings USING (run_id)) listings
            WHERE +namespace_id
            """,
        // The plus rules out the indexes that begin with the namespace, which leaves the primary key.
        (not null, _) => "listings WHERE +namespace_id",
        (_, SearchWalk.ByClose) => Indexed("close"),
        _ => "listings WHERE namespace_id",
    };

    /// <summary>The FROM and WHERE of what a route finds in its index.</summary>
    public string Entries(Route along)
    {
        var (condition, namespaceId) = (along.Condition, Add(along.Scope.NamespaceId));
        var filter = new FilterSql(this, namespaceId, lookup: null);
        return condition.Field.Column is null
            ? $"{FieldSql.Rows($"namespace_id = {namespaceId}", condition.Field, this)} AND {filter.Tests("value", condition)}"
            : $"FROM {Source(condition, SearchWalk.Any)} = {namespaceId} AND kind = {(int)along.Scope.Kind} "
                + $"AND {filter.Compile(condition)}";
    }

    protected override string Placeholder(int number) => $"?{number}";

    private static string Indexed(string by) => $"listings INDEXED BY listings_by_{by} WHERE namespace_id";
}
