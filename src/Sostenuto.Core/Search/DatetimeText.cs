using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime.Text;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Search;

/// <summary>Reads instants as microseconds since the Unix epoch, dropping finer digits. Null means "not an instant".</summary>
internal static class DatetimeText
{
    private const RegexOptions Options = RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant;

    private static readonly Regex Rfc3339 = new(@"\A\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)\z", Options);

    private static readonly Regex Spellings = new(
        """
        \A (?<year>[0-9]{4}) [-/] (?<month>[0-9]{1,2}) [-/] (?<day>[0-9]{1,2})
        ( (T|(?>\s+)) (?<minute>[0-9]{1,2}:[0-9]{2}) ( :(?<second>[0-9]{2}) ([.,](?<fraction>(?>[0-9]+)))? )? )?
        (?>\s*) ( Z | (?<sign>[+-]) (?<hours>[01][0-9]|2[0-4]) (:?(?<minutes>[0-5][0-9]))? )? (?>\s*) (UTC)? \z
        """,
        Options | RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace);

    /// <summary>The one spelling that every SDK can read back from a payload.</summary>
    public static long? ParseRfc3339(string text) => Rfc3339.IsMatch(text) ? Parse(text) : null;

    /// <summary>
    /// Also takes slashes, single digits in the date and the hour, and a space for the T. Does without the seconds, the
    /// time of day or the offset (for UTC).
    /// </summary>
    public static long? Parse(string text)
    {
        var match = Spellings.Match(text);
        if (!match.Success) return null;
        var date = $"{Part("year")}-{Part("month").PadLeft(2, '0')}-{Part("day").PadLeft(2, '0')}";
        var local = InstantPattern.General.Parse($"{date}T{Part("minute", "00:00").PadLeft(5, '0')}:{Part("second")}Z");
        if (!local.Success) return null;

        var offset = (Number(Part("hours")) * Micros.Hour) + (Number(Part("minutes")) * Micros.Minute);
        var fraction = Number(Part("fraction").PadRight(6, '0')[..6]);
        return (local.Value.ToUnixTimeSeconds() * Micros.Second) + fraction + (Part("sign") == "-" ? offset : -offset);

        string Part(string name, string absent = "00") => match.Groups[name] is { Success: true } part ? part.Value : absent;
    }

    private static long Number(string digits) => long.Parse(digits, CultureInfo.InvariantCulture);
}
