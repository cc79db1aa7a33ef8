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

    /// <summary>A row for each status that some match has.</summary>
    public static GeneratedSql Count(SearchScope scope, SearchSql sql) =>
        sql.Finish($"SELECT status, count(*) {OfFewest(scope, sql)} GROUP BY status ORDER BY status");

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
