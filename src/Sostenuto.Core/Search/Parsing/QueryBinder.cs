using System.Diagnostics;
using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Search.Parsing;

/// <summary>Gives the names in one query their meaning, and counts its conditions and values.</summary>
internal sealed class QueryBinder(SearchSchema schema)
{
    private int _conditions;
    private int _values;

    public SearchQuery Bind(QuerySyntax query)
    {
        var filter = query.Filter is null ? new AllOf([]) : Bind(query.Filter);
        if (query.Groups is [_, var second, ..]) throw second.Refuse("GROUP BY takes one attribute");
        if (query.Groups is [var group] && Field(group).Column != ListingColumn.ExecutionStatus)
        {
            throw group.Refuse("GROUP BY is supported only for ExecutionStatus");
        }

        if (query.Order.Count > QueryBounds.SortKeys)
        {
            throw query.Order[QueryBounds.SortKeys].Name.Refuse($"ORDER BY takes at most {QueryBounds.SortKeys} attributes");
        }

        return new(filter, [.. query.Order.Select(Bind)], query.Groups.Count > 0);
    }

    private Filter Bind(FilterSyntax syntax) => syntax switch
    {
        AndSyntax all => AllOf.Of(all.Parts.Select(Bind)),
        OrSyntax any => AnyOf.Of(any.Parts.Select(Bind)),
        NotSyntax negation => Bind(negation.Operand).Negated(),
        ConditionSyntax condition => Bind(condition),
        _ => throw new UnreachableException(),
    };

    private Filter Bind(ConditionSyntax condition)
    {
        var (name, predicate) = condition;
        if (++_conditions > QueryBounds.Conditions) throw name.Refuse($"there are more than {QueryBounds.Conditions} conditions");

        var field = Field(name);
        if (predicate.Operator.Is("STARTS_WITH") && field.Type == IndexedValueType.Keyword
            && predicate.Values[0] is { Kind: not TokenKind.Quoted } prefix)
        {
            throw prefix.Refuse("STARTS_WITH takes a string in quotes");
        }

        var filter = Conditions.Of(field, predicate.Operator, predicate.Values.SelectMany(value => Counted(field, value)));
        return predicate.IsNegated ? filter.Negated() : filter;
    }

    private IReadOnlyList<object> Counted(SearchField field, Token literal)
    {
        var values = Literals.Read(field, literal);
        _values += values.Count;
        return _values <= QueryBounds.Values ? values : throw literal.Refuse($"there are more than {QueryBounds.Values} values");
    }

    private SortKey Bind(SortSyntax sort)
    {
        var field = Field(sort.Name);
        return field.HasManyValues
            ? throw sort.Name.Refuse($"ORDER BY cannot sort by an attribute of type {field.Type}")
            : new(field, sort.Descending);
    }

    private SearchField Field(Token name)
    {
        if (schema.FindForQuery(name.Text) is { } field) return field;
        var advice = schema.Names.FirstOrDefault(known => known.Equals(name.Text, StringComparison.OrdinalIgnoreCase)) is { } near
            ? $"names are case-sensitive, and there is one called {near}"
            : "it is neither built in nor registered in this namespace";
        throw name.Refuse($"'{Excerpt.Of(name.Text)}' is not a valid search attribute: {advice}");
    }
}
