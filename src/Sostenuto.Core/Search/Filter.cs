namespace Sostenuto.Core.Search;

/// <summary>
/// A typed filter, for a store to compile. It has no NOT: negation has been pushed down into the conditions, and with it
/// SQL's rule that a comparison with an unset value is neither true nor false. So each part is simply true or false of a run.
/// </summary>
internal abstract record Filter
{
    public abstract Filter Negated();
}

/// <summary>With no parts, it matches every run.</summary>
internal sealed record AllOf(IReadOnlyList<Filter> Parts) : Filter
{
    public static Filter Of(IEnumerable<Filter> filters)
    {
        List<Filter> parts = [.. filters.SelectMany(filter => filter is AllOf all ? all.Parts : [filter])];
        return parts is [var only] ? only : new AllOf(parts);
    }

    public override Filter Negated() => AnyOf.Of(Parts.Select(part => part.Negated()));
}

/// <summary>With no parts, it matches no run.</summary>
internal sealed record AnyOf(IReadOnlyList<Filter> Parts) : Filter
{
    public static Filter Of(IEnumerable<Filter> filters)
    {
        // Equalities on one field become one list, which a store can look up in an index.
        List<Filter> parts =
        [
            .. filters
                .SelectMany(filter => filter is AnyOf any ? any.Parts : [filter])
                .GroupBy(filter => filter is Has { Equality: not null } has ? has.Field : null)
                .SelectMany(group => group.Key is null ? group : Merged(group.Key, group.Cast<Has>())),
        ];
        return parts is [var only] ? only : new AnyOf(parts);
    }

    public override Filter Negated() => AllOf.Of(Parts.Select(part => part.Negated()));

    private static IEnumerable<Filter> Merged(SearchField field, IEnumerable<Has> equalities) =>
        [new Has(field, [new(Relation.In, [.. equalities.SelectMany(has => has.Equality ?? [])])])];
}

/// <summary>The field has a value that passes all of the tests. With no tests, any value will do.</summary>
internal sealed record Has(SearchField Field, IReadOnlyList<ValueTest> Tests) : Filter
{
    /// <summary>The values asked for, if this is an equality.</summary>
    public IReadOnlyList<object>? Equality => Tests is [{ Relation: Relation.In } test] ? test.Operands : null;

    // An unset field fails both a comparison and its opposite, whereas an unset list does lack what is sought.
    public override Filter Negated() => Field.HasManyValues || Tests.Count == 0
        ? new Lacks(this)
        : AnyOf.Of(Tests.Select(test => new Has(Field, [test.Opposite()])));
}

/// <summary>True wherever <paramref name="Sought"/> is not, unset fields included.</summary>
internal sealed record Lacks(Has Sought) : Filter
{
    public override Filter Negated() => Sought;
}
