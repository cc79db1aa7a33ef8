namespace Sostenuto.Core.Search;

/// <summary>Shortens a caller's text for a message, which has to fit in a gRPC trailer.</summary>
internal static class Excerpt
{
    private const int Length = 100;

    public static string Of(string text) =>
        text.Length <= Length ? text : $"{text[..(char.IsLowSurrogate(text[Length]) ? Length - 1 : Length)]}...";
}
