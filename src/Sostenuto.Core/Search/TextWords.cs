using System.Text;
using static System.Globalization.UnicodeCategory;

namespace Sostenuto.Core.Search;

/// <summary>Splits a Text value, or what is sought in one, into words.</summary>
internal static class TextWords
{
    /// <summary>
    /// The distinct words under which a text is indexed: in lower case, with their accents. Every version must index a text
    /// alike, so this rule is part of the storage format.
    /// </summary>
    public static IReadOnlyList<string> Indexed(string text) =>
        [.. Split(text, rune => IsInIndexedWord(rune) ? LowerCase(rune) : new Rune(' ')).Distinct()];

    /// <summary>The form in which texts are compared: the words in order, without case or accents, one space apart.</summary>
    public static string Folded(string text) =>
        string.Join(' ', Split(text, rune => IsInWord(rune) ? Accents.Remove(LowerCase(rune)) : new Rune(' ')));

    private static string[] Split(string text, Func<Rune, Rune?> convert)
    {
        var spaced = new StringBuilder(text.Length);
        Span<char> buffer = stackalloc char[2];
        foreach (var rune in text.EnumerateRunes())
        {
            if (convert(rune) is { } converted) spaced.Append(buffer[..converted.EncodeToUtf16(buffer)]);
        }

        return spaced.ToString().Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }

    // By way of upper case, so that letters with two small forms, like sigma, meet in one.
    private static Rune LowerCase(Rune rune) => Rune.ToLowerInvariant(Rune.ToUpperInvariant(rune));

    // Many scripts write their vowels as marks.
    private static bool IsInIndexedWord(Rune rune) =>
        Rune.IsLetterOrDigit(rune) || Rune.GetUnicodeCategory(rune) is NonSpacingMark or SpacingCombiningMark;

    // These keep "m²" apart from "m³".
    private static bool IsInWord(Rune rune) =>
        IsInIndexedWord(rune) || Rune.GetUnicodeCategory(rune) is LetterNumber or OtherNumber or PrivateUse;
}
