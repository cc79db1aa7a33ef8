using System.Globalization;

namespace Sostenuto.Core.Time;

/// <summary>Durations as Temporal's users write them: <c>90s</c>, <c>1h30m</c>, <c>1.5d</c>, or a bare <c>0</c>.</summary>
internal static class DurationText
{
    /// <summary>The most microseconds that Go's durations hold, which is 292 years.</summary>
    public const long LongestInGo = long.MaxValue / 1_000;

    /// <summary>Returns microseconds, or null if the text is no duration or exceeds <paramref name="longest"/>.</summary>
    public static long? Parse(ReadOnlySpan<char> text, long longest = Micros.Longest)
    {
        if (text.IsEmpty) return null;
        if (text is "0") return 0;

        var micros = 0m;
        while (!text.IsEmpty)
        {
            var number = Take(ref text, c => char.IsAsciiDigit(c) || c == '.');
            if (Unit(Take(ref text, char.IsLetter)) is not { } unit
                || !decimal.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var count)
                || count > (longest - micros) / unit)
            {
                return null;
            }

            micros += count * unit;
        }

        return (long)micros;
    }

    /// <summary>Uses the largest unit that gives a whole number.</summary>
    public static string Print(long micros) => micros switch
    {
        0 => "0s",
        _ when micros % Micros.Hour == 0 => $"{micros / Micros.Hour}h",
        _ when micros % Micros.Minute == 0 => $"{micros / Micros.Minute}m",
        _ when micros % Micros.Second == 0 => $"{micros / Micros.Second}s",
        _ when micros % Micros.Millisecond == 0 => $"{micros / Micros.Millisecond}ms",
        _ => $"{micros}us",
    };

    private static ReadOnlySpan<char> Take(ref ReadOnlySpan<char> text, Func<char, bool> belongs)
    {
        var length = 0;
        while (length < text.Length && belongs(text[length])) length++;
        var taken = text[..length];
        text = text[length..];
        return taken;
    }

    private static decimal? Unit(ReadOnlySpan<char> name) => name switch
    {
        "ns" => 0.001m,
        "us" or "\u00B5s" or "\u03BCs" => 1,
        "ms" => Micros.Millisecond,
        "s" => Micros.Second,
        "m" => Micros.Minute,
        "h" => Micros.Hour,
        "d" => Micros.Day,
        _ => null,
    };
}
