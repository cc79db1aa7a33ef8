using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Storage.Searching;
using Sostenuto.Sqlite.Connections;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Sqlite.Search;

/// <summary>A condition whose index leads to a page in the default order. Unless it is ordered, all it finds is sorted.</summary>
internal sealed record Route(SearchScope Scope, Has Condition, bool IsOrdered);

/// <summary>Chooses a route by counting a little way along each. The choice can only make a page faster or slower.</summary>
internal static class Routes
{
    private const int MostCounted = 5_000;
    private const int MostCompared = 8;

    /// <summary>Null if it is best to look up an id, or to walk the namespace.</summary>
    public static Route? Choose(Connection db, SearchScope scope)
    {
        var isById = MatchSql.GuessLookup(scope.Query) is { Field.Column: not null, Equality: not null };
        if (isById || scope.Kind != MachineKind.Workflow) return null;

        var routes = scope.Query.Required.OfType<Has>().Select(condition => Along(scope, condition)).OfType<Route>()
            .Take(MostCompared).ToList();
        if (routes is [{ IsOrdered: true } only]) return only;

        // A walk finds a wide span of starts sooner than a sort does.
        return routes.Select(route => (Route: route, Count: Count(db, route)))
            .Where(counted => counted.Count < MostCounted || counted.Route.Condition.Field.Column != ListingColumn.StartTime)
            .OrderBy(counted => (counted.Count, Breadth(counted.Route.Condition)))
            .Select(counted => counted.Route)
            .FirstOrDefault();
    }

    private static Route? Along(SearchScope scope, Has condition) => condition switch
    {
        { Field.Column: ListingColumn.WorkflowType, Equality: [_, ..] } => new(scope, condition, IsOrdered: true),
        { Field.Column: ListingColumn.ExecutionStatus, Equality: [_, ..] statuses }
            when statuses.All(status => status is > (long)WorkflowExecutionStatus.Completed) =>
            new(scope, condition, IsOrdered: true),
        { Field.Column: null, Equality: [_] } => new(scope, condition, IsOrdered: true),
        { Field.Column: ListingColumn.StartTime, Tests: [{ Relation: not Relation.NotIn }, ..] } =>
            new(scope, condition, IsOrdered: false),
        _ => MatchSql.CanBeLookedUp(condition) ? new(scope, condition, IsOrdered: false) : null,
    };

    /// <summary>Decides between routes that are both too long to count. A type or a status is likely to be the longer.</summary>
    private static int Breadth(Has condition) => MatchSql.CanBeLookedUp(condition) ? MatchSql.Breadth(condition) : int.MaxValue;

    private static long Count(Connection db, Route route)
    {
        var sql = new SqliteSearchSql(route);
        var count = sql.Finish($"SELECT count(*) FROM (SELECT 1 {sql.Entries(route)} LIMIT {MostCounted})");
        return db.ReadOnce(count.Text, count.Values, row => row.Number(0))[0];
    }
}
