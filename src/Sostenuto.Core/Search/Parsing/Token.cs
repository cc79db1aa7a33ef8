using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Search.Parsing;

internal enum TokenKind
{
    Word,

    /// <summary>In quotes of any kind. Its place decides whether it is a name or a value.</summary>
    Quoted,

    UnclosedQuote,
    Comment,
    UnclosedComment,

    /// <summary>Anything unquoted that begins like a number, dates and durations included.</summary>
    Number,

    Symbol,
    End,
}

/// <summary>A piece of a query. The text of a quoted one is without its quotes and escapes.</summary>
internal sealed record Token(TokenKind Kind, string Text, int Offset)
{
    private string Meaning => Text switch
    {
        "&&" => "AND",
        "||" => "OR",
        _ => Text,
    };

    /// <summary>Whether this is the given keyword, in any letter case or spelling, or symbol.</summary>
    public bool Is(string text) =>
        Kind is TokenKind.Word or TokenKind.Symbol && Meaning.Equals(text, StringComparison.OrdinalIgnoreCase);

    public RefusalException Refuse(string cause)
    {
        var found = Kind == TokenKind.End ? "the end" : $"\"{Excerpt.Of(Text)}\"";
        return RefusalException.Invalid($"Invalid query at character {Offset + 1} ({found}): {cause}.");
    }
}
