using Pidgin;
using static Pidgin.Parser;
using Tokens = Pidgin.Parser<Sostenuto.Core.Search.Parsing.Token>;

namespace Sostenuto.Core.Search.Parsing;

/// <summary>The shape of a query. Only parentheses recurse, and the lexer has bounded their depth.</summary>
internal static class Grammar
{
    private static readonly string[] Comparisons = ["=", "==", "!=", "<>", "<", "<=", ">", ">="];

    // Other keywords are told from names by their place, so an attribute called Order or Group needs no quotes.
    private static readonly string[] Connectives = ["AND", "OR", "NOT"];

    private static readonly Parser<Token, Token> Name = Tokens.Token(IsNameOrValue).Labelled("an attribute name");

    private static readonly Parser<Token, Token> Value = OneOf(
        Map(
            (signs, number) => Signed([.. signs], number),
            Tokens.Token(token => token is { Kind: TokenKind.Number, Text: "-" or "+" }).AtLeastOnce(),
            Tokens.Token(token => token.Kind == TokenKind.Number)),
        Tokens.Token(token => token.Kind == TokenKind.Number || IsNameOrValue(token))).Labelled("a value");

    private static readonly Parser<Token, PredicateSyntax> Negatable = OneOf(
        Predicate(Keyword("IN"), Value.SeparatedAtLeastOnce(Symbol(",")).Between(Symbol("("), Closing("','"))),
        Predicate(Keyword("BETWEEN"), Sequence(Value, Keyword("AND").Then(Value))),
        Predicate(Keyword("STARTS_WITH"), Sequence(Value)));

    private static readonly Parser<Token, PredicateSyntax> AnyPredicate = OneOf(
        Predicate(Tokens.Token(token => Comparisons.Any(token.Is)).Labelled("a comparison such as ="), Sequence(Value)),
        Negatable,
        Keyword("NOT").Then(Negatable).Select(predicate => predicate with { IsNegated = true }),
        Map(
            (token, negation) => new PredicateSyntax(token, [], negation.HasValue),
            Keyword("IS"),
            Keyword("NOT").Optional().Before(Keyword("NULL"))));

    private static readonly Parser<Token, FilterSyntax> Factor = Map(
        (nots, operand) => nots.Count() % 2 == 0 ? operand : new NotSyntax(operand),
        Keyword("NOT").Many(),
        OneOf(
            Map(FilterSyntax (name, predicate) => new ConditionSyntax(name, predicate), Name, AnyPredicate),
            Rec(Disjunction).Between(Symbol("("), Closing("AND, OR"))));

    private static readonly Parser<Token, SortSyntax> Sort = Map(
        (name, direction) => new SortSyntax(name, direction.HasValue && direction.Value.Is("DESC")),
        Name,
        Keyword("ASC").Or(Keyword("DESC")).Optional());

    private static readonly Parser<Token, Token> End = Tokens.Token(token => token.Kind == TokenKind.End);

    private static readonly Parser<Token, Token> NoFilter =
        Lookahead(End.Or(Try(Keyword("GROUP").Or(Keyword("ORDER")).Then(Keyword("BY")))));

    private static readonly Parser<Token, QuerySyntax> Query = Map(
        (filter, groups, order) => new QuerySyntax(filter, groups, order),
        NoFilter.Optional()
            .Then(none => none.HasValue ? Tokens.Return<FilterSyntax?>(null) : Disjunction().Select<FilterSyntax?>(f => f)),
        Clause("GROUP", Name),
        Clause("ORDER", Sort));

    public static QuerySyntax Parse(Token[] tokens)
    {
        // A query may end like a statement of SQL.
        if (tokens is [_, .., var last, var end] && last.Is(";")) tokens = [.. tokens[..^2], end];
        var result = Query.Then(query => End.Labelled(WhatMayFollow(query)).ThenReturn(query)).Parse(tokens);
        if (result is not { Success: false, Error: { } error }) return result.Value;

        var expected = error.Expected.Select(expectation => expectation.Label).Distinct().ToArray();
        var choices = expected is [var only] ? only : $"{string.Join(", ", expected[..^1])} or {expected[^1]}";
        throw error.Unexpected.GetValueOrDefault(tokens[^1]).Refuse($"expected {choices}");
    }

    private static string WhatMayFollow(QuerySyntax query) => query switch
    {
        { Order.Count: > 0 } => "ASC, DESC, ',' or the end",
        { Groups.Count: > 0 } => "ORDER BY or the end",
        _ => "AND, OR, GROUP BY, ORDER BY or the end",
    };

    /// <summary>Joins a number to the signs that stand apart from it, as in <c>- 5</c>.</summary>
    private static Token Signed(Token[] signs, Token number)
    {
        var minuses = signs.Append(number).Count(token => token.Text[0] == '-');
        var digits = number.Text[0] is '-' or '+' ? number.Text[1..] : number.Text;
        return signs[0] with { Text = minuses % 2 == 0 ? digits : $"-{digits}" };
    }

    private static bool IsNameOrValue(Token token) =>
        token.Kind is TokenKind.Word or TokenKind.Quoted && !Connectives.Any(token.Is);

    private static Parser<Token, FilterSyntax> Disjunction() => Factor
        .SeparatedAtLeastOnce(Keyword("AND")).Select<FilterSyntax>(parts => new AndSyntax(parts))
        .SeparatedAtLeastOnce(Keyword("OR")).Select<FilterSyntax>(parts => new OrSyntax(parts));

    private static Parser<Token, PredicateSyntax> Predicate(
        Parser<Token, Token> opening, Parser<Token, IEnumerable<Token>> values) =>
        Map((token, operands) => new PredicateSyntax(token, [.. operands]), opening, values);

    private static Parser<Token, T[]> Clause<T>(string keyword, Parser<Token, T> item) =>
        Keyword(keyword).Then(Keyword("BY")).Then(item.SeparatedAtLeastOnce(Symbol(","))).Select(items => items.ToArray())
            .Or(Tokens.Return<T[]>([]));

    private static Parser<Token, IEnumerable<Token>> Sequence(params Parser<Token, Token>[] parts) => Tokens.Sequence(parts);

    private static Parser<Token, Token> Keyword(string word) => Tokens.Token(token => token.Is(word)).Labelled(word);

    private static Parser<Token, Token> Symbol(string symbol) => Keyword(symbol).Labelled($"'{symbol}'");

    private static Parser<Token, Token> Closing(string otherChoices) => Keyword(")").Labelled($"{otherChoices} or ')'");
}
