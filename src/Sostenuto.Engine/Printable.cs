namespace Sostenuto.Engine;

internal static class Printable
{
    /// <summary>
    /// Spells out control characters, so that a user's text cannot act on a terminal, forge a line of the log, or turn the
    /// text after it around.
    /// </summary>
    public static string Of(string text) => string.Concat(text.Select(c => Acts(c) ? $"\\u{(int)c:x4}" : $"{c}"));

    private static bool Acts(char c) => char.IsControl(c) || (int)c is (>= 0x2028 and <= 0x202e) or (>= 0x2066 and <= 0x2069);
}
