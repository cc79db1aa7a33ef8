namespace Sostenuto.Core.Search.Parsing;

/// <summary>A query as it was written, before its names and values have been looked at.</summary>
internal sealed record QuerySyntax(FilterSyntax? Filter, IReadOnlyList<Token> Groups, IReadOnlyList<SortSyntax> Order);

internal sealed record SortSyntax(Token Name, bool Descending);

internal abstract record FilterSyntax;

internal sealed record AndSyntax(IEnumerable<FilterSyntax> Parts) : FilterSyntax;

internal sealed record OrSyntax(IEnumerable<FilterSyntax> Parts) : FilterSyntax;

internal sealed record NotSyntax(FilterSyntax Operand) : FilterSyntax;

internal sealed record ConditionSyntax(Token Name, PredicateSyntax Predicate) : FilterSyntax;

/// <summary>What follows the name in a condition.</summary>
internal sealed record PredicateSyntax(Token Operator, IReadOnlyList<Token> Values, bool IsNegated = false);
