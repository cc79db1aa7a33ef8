using Sostenuto.Core.Search;

namespace Sostenuto.Engine.Storage.Searching;

/// <summary>The FROM and WHERE that select the matches of a search.</summary>
internal static class MatchSql
{
    /// <summary>The walk is taken unless the filter offers a lookup.</summary>
    public static string Of(SearchScope scope, SearchWalk walk, SearchSql sql)
    {
        var lookup = sql.Lookup(scope.Query);
        var namespaceId = sql.Add(scope.NamespaceId);
        var filter = new FilterSql(sql, namespaceId, lookup).Compile(scope.Query.Filter);
        return $"FROM {sql.Source(lookup, walk)} = {namespaceId} AND kind = {(int)scope.Kind} AND {filter}";
    }

    /// <summary>For a statement with no order that an index must supply.</summary>
    public static string OfFewest(SearchScope scope, SearchSql sql) => scope.Query.MatchesOnlyOpenRuns
        ? $"{Of(scope, SearchWalk.ByClose, sql)} AND closed_order IS NULL"
        : Of(scope, SearchWalk.Any, sql);

    /// <summary>Rows of a status and a count. With a check, each candidate is a row, and the check's columns follow.</summary>
    public static GeneratedSql Count(SearchScope scope, SearchSql sql) => sql.Finish(scope.Check is { } check
        ? $"SELECT status, 1{check.Columns(sql)} {OfFewest(scope, sql)}"
        : $"SELECT status, count(*) {OfFewest(scope, sql)} GROUP BY status");

    /// <summary>Sums the rows of <see cref="Count"/> by status. A candidate that failed its check comes with zero.</summary>
    public static IReadOnlyList<(WorkflowExecutionStatus Status, long Count)> Totals(
        IEnumerable<(long Status, long Count)> rows) =>
    [
        .. rows.Where(row => row.Count > 0)
            .AggregateBy(row => (WorkflowExecutionStatus)row.Status, 0L, (sum, row) => sum + row.Count)
            .Select(total => (total.Key, total.Value))
            .Order(),
    ];

    public static Has? GuessLookup(SearchQuery query) => query.Required.OfType<Has>().Where(CanBeLookedUp).MinBy(Breadth);

    public static bool CanBeLookedUp(Has has) => has.Field.Column switch
    {
        ListingColumn.RunId => has.Equality is not null,
        ListingColumn.WorkflowId or null => has.Tests is [{ Relation: not Relation.NotIn }, ..],
        _ => false,
    };

    /// <summary>A guess at which condition matches fewer runs.</summary>
    public static int Breadth(Has has) => has switch
    {
        { Equality: null } or { Field.Type: IndexedValueType.Bool } => 2,
        { Field.Column: null } => 1,
        _ => 0,
    };
}
