using System.Text;
using static System.Globalization.UnicodeCategory;

namespace Sostenuto.Core.Search;

/// <summary>Splits a Text value, or what is sought in one, into its distinct words in lower case.</summary>
internal static class TextWords
{
    public static IReadOnlyList<string> Of(string text)
    {
        var spaced = new StringBuilder(text.Length);
        foreach (var rune in text.EnumerateRunes())
        {
            // By way of upper case, so that letters with two small forms, like sigma, meet in one.
            spaced.Append(IsInWord(rune) ? Rune.ToLowerInvariant(Rune.ToUpperInvariant(rune)).ToString() : " ");
        }

        return [.. spaced.ToString().Split(' ', StringSplitOptions.RemoveEmptyEntries).Distinct()];
    }

    // Many scripts write their vowels as marks.
    private static bool IsInWord(Rune rune) =>
        Rune.IsLetterOrDigit(rune) || Rune.GetUnicodeCategory(rune) is NonSpacingMark or SpacingCombiningMark;
}
