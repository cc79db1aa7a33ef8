using Pidgin;
using static Pidgin.Parser;
using Characters = Pidgin.Parser<char>;

namespace Sostenuto.Core.Search.Parsing;

/// <summary>Splits a query into tokens, without recursion, and refuses one that the grammar could not safely descend.</summary>
internal static class Lexer
{
    private static readonly Parser<char, char> Escape =
        Char('\\').Then(Characters.Any.Select(Unescaped).Or(Characters.Return('\\')));

    // The last alternative takes any character, so splitting never fails and the grammar says what was expected.
    private static readonly Parser<char, Token> AnyToken = Map(
        (offset, token) => token with { Offset = offset },
        Characters.CurrentOffset,
        OneOf(
            Quoted('\''),
            Quoted('"'),
            Quoted('`'),
            Run(TokenKind.Word, c => char.IsLetter(c) || c == '_', c => char.IsLetterOrDigit(c) || c is '_' or '.' or '-'),
            Run(TokenKind.Number, IsNumeric, c => IsNumeric(c) || char.IsLetter(c) || c == ':'),
            Run(TokenKind.Symbol, IsComparing, IsComparing),
            Run(TokenKind.Symbol, _ => true, char.IsLowSurrogate)));

    private static readonly Parser<char, IEnumerable<Token>> Tokens =
        SkipWhitespaces.Then(AnyToken.Before(SkipWhitespaces).Many());

    public static Token[] Split(string text)
    {
        if (text.Length > QueryBounds.Characters)
        {
            throw new Token(TokenKind.Symbol, text[QueryBounds.Characters..], QueryBounds.Characters)
                .Refuse($"it has {text.Length} characters, and the limit is {QueryBounds.Characters}");
        }

        Token[] tokens = [.. Tokens.ParseOrThrow(text), new(TokenKind.End, "", text.Length)];
        var depth = 0;
        foreach (var token in tokens)
        {
            if (token.Kind == TokenKind.UnclosedQuote) throw token.Refuse("this quote is never closed");
            if (token.Text.Contains('\0')) throw token.Refuse("a query cannot hold a NUL character");
            if (token.Is(")")) depth--;
            if (token.Is("(") && ++depth > QueryBounds.Depth)
            {
                throw token.Refuse($"parentheses are nested more than {QueryBounds.Depth} deep");
            }
        }

        return tokens;
    }

    private static bool IsNumeric(char c) => char.IsAsciiDigit(c) || c is '-' or '+' or '.';

    private static bool IsComparing(char c) => c is '=' or '!' or '<' or '>';

    private static Parser<char, Token> Run(TokenKind kind, Func<char, bool> begins, Func<char, bool> continues) => Map(
        (first, rest) => new Token(kind, first + rest, 0),
        Characters.Token(begins),
        Characters.Token(continues).ManyString());

    private static Parser<char, Token> Quoted(char quote) => Map(
        (text, closing) => new Token(closing.HasValue ? TokenKind.Quoted : TokenKind.UnclosedQuote, text, 0),
        Char(quote).Then(OneOf(Escape, AnyCharExcept(quote), Try(Char(quote).Then(Char(quote)))).ManyString()),
        Char(quote).Optional());

    private static char Unescaped(char c) => c switch
    {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        _ => c,
    };
}
