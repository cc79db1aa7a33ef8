using Pidgin;
using static Pidgin.Parser;
using Characters = Pidgin.Parser<char>;

namespace Sostenuto.Core.Search.Parsing;

/// <summary>Splits a query into tokens, without recursion, and refuses one that the grammar could not safely descend.</summary>
internal static class Lexer
{
    private static readonly Parser<char, char> Escape =
        Char('\\').Then(Characters.Any.Select(Unescaped).Or(Characters.Return('\\')));

    private static readonly Parser<char, Token> LineComment = OneOf(Try(String("--")), Try(String("//")), String("#"))
        .Before(AnyCharExcept('\n').SkipMany())
        .Select(opening => new Token(TokenKind.Comment, opening, 0));

    private static readonly Parser<char, Token> BlockComment = Map(
        (opening, closing) => new Token(closing.HasValue ? TokenKind.Comment : TokenKind.UnclosedComment, opening, 0),
        Try(String("/*")).Before(AnyCharExcept('*').Or(NotFollowedBy('*', '/')).SkipMany()),
        String("*/").Optional());

    // Names and dates may have hyphens, but two in a row begin a comment.
    private static readonly Parser<char, char> Hyphen = NotFollowedBy('-', '-');

    // In "BETWEEN-5 AND-1" the hyphens are signs.
    private static readonly Parser<char, Token> KeywordBeforeSign =
        Try(CIString("AND").Or(CIString("BETWEEN")).Before(Lookahead(Char('-').Then(Digit))))
            .Select(keyword => new Token(TokenKind.Word, keyword, 0));

    // The last alternative takes any character, so splitting never fails and the grammar says what was expected.
    private static readonly Parser<char, Token> AnyToken = Map(
        (offset, token) => token with { Offset = offset },
        Characters.CurrentOffset,
        OneOf(
            Quoted('\''),
            Quoted('"'),
            Quoted('`'),
            LineComment,
            BlockComment,
            KeywordBeforeSign,
            Run(TokenKind.Word, BeginsWord, Characters.Token(c => BeginsWord(c) || char.IsDigit(c) || c == '.').Or(Hyphen)),
            Run(TokenKind.Number, BeginsNumber, Characters.Token(ContinuesNumber).Or(Hyphen)),
            Run(TokenKind.Symbol, IsComparing, Characters.Token(IsComparing)),
            Run(TokenKind.Symbol, IsConnecting, Characters.Token(IsConnecting)),
            Run(TokenKind.Symbol, _ => true, Characters.Token(char.IsLowSurrogate))));

    private static readonly Parser<char, IEnumerable<Token>> Tokens =
        SkipWhitespaces.Then(AnyToken.Before(SkipWhitespaces).Many());

    public static Token[] Split(string text)
    {
        if (text.Length > QueryBounds.Characters)
        {
            throw new Token(TokenKind.Symbol, text[QueryBounds.Characters..], QueryBounds.Characters)
                .Refuse($"it has {text.Length} characters, and the limit is {QueryBounds.Characters}");
        }

        List<Token> all = [.. Tokens.ParseOrThrow(text), new(TokenKind.End, "", text.Length)];
        if (text.IndexOf('\0') is >= 0 and var nul)
        {
            throw all.Last(token => token.Offset <= nul).Refuse("a query cannot hold a NUL character");
        }

        // A batch operation must not take a filter that was commented out for one that matches every run.
        var tokens = all.FindAll(token => token.Kind != TokenKind.Comment);
        if (tokens.Count == 1 && all.Count > 1) throw all[0].Refuse("the query holds only comments");

        var depth = 0;
        foreach (var token in tokens)
        {
            if (token.Kind == TokenKind.UnclosedQuote) throw token.Refuse("this quote is never closed");
            if (token.Kind == TokenKind.UnclosedComment) throw token.Refuse("this comment is never closed");
            if (token.Is(")")) depth--;
            if (token.Is("(") && ++depth > QueryBounds.Depth)
            {
                throw token.Refuse($"parentheses are nested more than {QueryBounds.Depth} deep");
            }
        }

        return [.. tokens];
    }

    private static Parser<char, char> NotFollowedBy(char wanted, char next) => Try(Char(wanted).Before(Not(Char(next))));

    private static bool BeginsWord(char c) => char.IsLetter(c) || c is '_' or '@';

    private static bool BeginsNumber(char c) => char.IsAsciiDigit(c) || c is '+' or '-' or '.';

    private static bool ContinuesNumber(char c) => char.IsAsciiDigit(c) || char.IsLetter(c) || c is '+' or '.' or ':';

    private static bool IsConnecting(char c) => c is '&' or '|';

    private static bool IsComparing(char c) => c is '=' or '!' or '<' or '>';

    private static Parser<char, Token> Run(TokenKind kind, Func<char, bool> begins, Parser<char, char> continues) => Map(
        (first, rest) => new Token(kind, first + rest, 0),
        Characters.Token(begins),
        continues.ManyString());

    private static Parser<char, Token> Quoted(char quote) => Map(
        (text, closing) => new Token(closing.HasValue ? TokenKind.Quoted : TokenKind.UnclosedQuote, text, 0),
        Char(quote).Then(OneOf(Escape, AnyCharExcept(quote), Try(Char(quote).Then(Char(quote)))).ManyString()),
        Char(quote).Optional());

    private static char Unescaped(char c) => c switch
    {
        '0' => '\0',
        'b' => '\b',
        'Z' => '\u001A',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        _ => c,
    };
}
