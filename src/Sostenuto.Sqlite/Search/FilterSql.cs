using System.Diagnostics;
using Sostenuto.Core.Search;

namespace Sostenuto.Sqlite.Search;

/// <summary>Compiles a filter to a condition on <c>listings</c>. No NOT stands over it, so NULL serves as false.</summary>
/// <param name="parameters">Takes the values.</param>
/// <param name="namespaceId">The placeholder for the namespace.</param>
/// <param name="lookup">The one condition, if any, that finds the candidates. The others test a run at a time.</param>
internal sealed class FilterSql(SqlParameters parameters, string namespaceId, Has? lookup)
{
    public string Compile(Filter filter) => filter switch
    {
        AllOf { Parts: [] } => "TRUE",
        AnyOf { Parts: [] } => "FALSE",
        AllOf all => Balanced("AND", [.. all.Parts.Select(Compile)]),
        AnyOf any => Balanced("OR", [.. any.Parts.Select(Compile)]),
        Lacks lacks => $"({Compile(lacks.Sought)}) IS NOT TRUE",
        Has { Field.Column: ListingColumn.RunId, Equality: { } ids } => $"run_id IN ({Placeholders(RunIds(ids))})",
        Has { Field.Column: { } column } has => Tests(FieldSql.Column(column), has),
        Has has when ReferenceEquals(has, lookup) =>
            $"run_id IN (SELECT run_id {FieldSql.Rows($"namespace_id = {namespaceId}", has.Field, parameters)} " +
            $"AND {Tests("value", has)})",
        // Not EXISTS, which SQLite may turn into a join, and then reorder.
        Has has => $"(SELECT TRUE {FieldSql.RowsOfRun(has.Field, parameters)} AND {Tests("value", has)})",
        _ => throw new UnreachableException(),
    };

    // SQLite parses a chain into a tree as deep as the chain is long, and refuses a depth of 1,000.
    private static string Balanced(string connective, ReadOnlySpan<string> parts)
    {
        var half = parts.Length / 2;
        return half == 0
            ? parts[0]
            : $"({Balanced(connective, parts[..half])} {connective} {Balanced(connective, parts[half..])})";
    }

    // Text that is not exactly how a run id is written equals none.
    private static IEnumerable<object> RunIds(IEnumerable<object> texts)
    {
        foreach (var text in texts.Cast<string>())
        {
            if (Guid.TryParse(text, out var id) && id.ToString() == text) yield return id;
        }
    }

    private string Tests(string value, Has has) => has.Tests.Count == 0
        ? $"{value} IS NOT NULL"
        : Balanced("AND", [.. has.Tests.Select(test => $"{value} {Operator(test.Relation)} ({Placeholders(test.Operands)})")]);

    private string Placeholders(IEnumerable<object> values) => string.Join(", ", values.Select(parameters.Add));

    private static string Operator(Relation relation) => relation switch
    {
        Relation.In => "IN",
        Relation.NotIn => "NOT IN",
        Relation.Less => "<",
        Relation.LessOrEqual => "<=",
        Relation.Greater => ">",
        Relation.GreaterOrEqual => ">=",
        _ => throw new UnreachableException(),
    };
}
