namespace Sostenuto.Core.Requests;

/// <summary>Shortens a user's text, but never between the halves of a surrogate pair.</summary>
internal static class Excerpt
{
    private const int MessageCharacters = 100;

    /// <summary>For a message, which has to fit in a gRPC trailer.</summary>
    public static string Of(string text) => Cut(text, MessageCharacters, "...");

    public static string Cut(string text, int mostCharacters, string mark = "…") => text.Length <= mostCharacters
        ? text
        : text[..(char.IsLowSurrogate(text[mostCharacters]) ? mostCharacters - 1 : mostCharacters)] + mark;
}
