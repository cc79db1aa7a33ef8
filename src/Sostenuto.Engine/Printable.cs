namespace Sostenuto.Engine;

internal static class Printable
{
    /// <summary>
    /// Spells out control characters, so that a user's text cannot act on a terminal or forge a line of the log.
    /// </summary>
    public static string Of(string text) => string.Concat(text.Select(c => char.IsControl(c) ? $"\\u{(int)c:x4}" : $"{c}"));
}
