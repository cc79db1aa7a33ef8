using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Sqlite.Search;

/// <summary>
/// The FROM and WHERE that select the matches of a search. It chooses the index, because without statistics SQLite takes
/// a namespace for a handful of rows, and would walk all of it rather than sort the few runs that have some id or value.
/// </summary>
internal static class MatchSql
{
    public const string ByClose = "INDEXED BY listings_by_close";

    /// <summary>The index is the one to walk unless the filter offers a lookup. An empty one leaves it to SQLite.</summary>
    public static string Of(SearchScope scope, string index, SqlParameters parameters)
    {
        var lookup = scope.Query.Required.OfType<Has>().Where(CanBeLookedUp).MinBy(Breadth);
        var namespaceId = parameters.Add(scope.NamespaceId);
        var source = lookup switch
        {
            null => $"{index} WHERE namespace_id",
            { Field.Column: ListingColumn.WorkflowId } => "INDEXED BY listings_by_workflow_id WHERE namespace_id",
            // The plus rules out the indexes that begin with the namespace, which leaves the primary key.
            _ => "WHERE +namespace_id",
        };
        var filter = new FilterSql(parameters, namespaceId, lookup).Compile(scope.Query.Filter);
        return $"FROM listings {source} = {namespaceId} AND kind = {(int)scope.Kind} AND {filter}";
    }

    /// <summary>For a statement with no order that an index must supply.</summary>
    public static string OfFewest(SearchScope scope, SqlParameters parameters) => scope.Query.MatchesOnlyOpenRuns
        ? $"{Of(scope, ByClose, parameters)} AND closed_order IS NULL"
        : Of(scope, "", parameters);

    private static bool CanBeLookedUp(Has has) => has.Field.Column switch
    {
        ListingColumn.RunId => has.Equality is not null,
        ListingColumn.WorkflowId or null => has.Tests is [{ Relation: not Relation.NotIn }, ..],
        _ => false,
    };

    // A guess at which condition matches fewer runs.
    private static int Breadth(Has has) => has switch
    {
        { Equality: null } or { Field.Type: IndexedValueType.Bool } => 2,
        { Field.Column: null } => 1,
        _ => 0,
    };
}
