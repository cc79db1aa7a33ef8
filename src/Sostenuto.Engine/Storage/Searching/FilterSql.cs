using System.Diagnostics;
using Sostenuto.Core.Search;

namespace Sostenuto.Engine.Storage.Searching;

/// <summary>Compiles a filter to a condition on <c>listings</c>. No NOT stands over it, so NULL serves as false.</summary>
/// <param name="sql">Takes the values.</param>
/// <param name="namespaceId">The placeholder for the namespace.</param>
/// <param name="lookup">The one condition, if any, that finds the candidates. The others test a run at a time.</param>
internal sealed class FilterSql(SearchSql sql, string namespaceId, Has? lookup)
{
    public string Compile(Filter filter) => filter switch
    {
        AllOf { Parts: [] } => "TRUE",
        AnyOf { Parts: [] } => "FALSE",
        AllOf all => Balanced("AND", [.. all.Parts.Select(Compile)]),
        AnyOf any => Balanced("OR", [.. any.Parts.Select(Compile)]),
        Lacks lacks => $"({Compile(lacks.Sought)}) IS NOT TRUE",
        Has { Field.Column: ListingColumn.RunId, Equality: { } ids } => IsAmong([.. RunIds(ids).Select(sql.Add)]),
        Has { Field.Column: { } column } has => Tests(FieldSql.Column(column, sql), has),
        Has has when ReferenceEquals(has, lookup) =>
            $"run_id IN (SELECT run_id {FieldSql.Rows($"namespace_id = {namespaceId}", has.Field, sql)} " +
            $"AND {Tests("value", has)})",
        // Not EXISTS, which a database may turn into a join, and then reorder.
        Has has => $"(SELECT TRUE {FieldSql.RowsOfRun(has.Field, sql)} AND {Tests("value", has)} LIMIT 1)",
        _ => throw new UnreachableException(),
    };

    public string Tests(string value, Has has) => has.Tests.Count == 0
        ? $"{value} IS NOT NULL"
        : Balanced("AND", [.. has.Tests.Select(test => Test(value, has, sql.Exact(has.Field, test)))]);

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

    private static string IsAmong(List<string> runIds) =>
        runIds.Count == 0 ? "FALSE" : $"run_id IN ({string.Join(", ", runIds)})";

    private string Test(string value, Has has, ValueTest test)
    {
        if (test.Operands.Count == 0) return test.Relation == Relation.In ? "FALSE" : $"{value} IS NOT NULL";
        List<string> operands = [.. test.Operands.Select(operand => sql.Operand(has.Field, operand))];
        var relation = $"{Operator(test.Relation)} ({string.Join(", ", operands)})";

        // One condition and not two, whose shares a planner would multiply.
        var isSought = test.Relation == Relation.In && (has.Field.Column is not null || ReferenceEquals(has, lookup));
        if (isSought && sql.DecidingPrefix(has.Field, value, test.Operands) is { } deciding) return $"{deciding} {relation}";

        var exact = $"{value} {relation}";
        if (!ReferenceEquals(has, lookup) || sql.IndexedPrefix(has.Field, value) is not { } prefix) return exact;

        // The index finds the candidates. Values that differ may have the same prefix, so its bounds are included.
        var loose = test.Relation switch
        {
            Relation.Less => Relation.LessOrEqual,
            Relation.Greater => Relation.GreaterOrEqual,
            var other => other,
        };
        var prefixes = operands.Select(operand => sql.IndexedPrefix(has.Field, operand));
        return $"({prefix} {Operator(loose)} ({string.Join(", ", prefixes)}) AND {exact})";
    }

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
