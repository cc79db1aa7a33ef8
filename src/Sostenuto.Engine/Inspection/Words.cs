using System.Globalization;
using System.Text.RegularExpressions;
using Sostenuto.Core.Time;

namespace Sostenuto.Engine.Inspection;

/// <summary>Numbers, lengths of time and names of constants, as people read them.</summary>
internal static partial class Words
{
    public static string Number(long number) => number.ToString("N0", CultureInfo.InvariantCulture);

    public static string Rate(double perSecond) =>
        perSecond.ToString(perSecond < 0.01 ? "0.########" : "#,0.##", CultureInfo.InvariantCulture) + "/s";

    public static string Count(long number, string noun) => $"{Number(number)} {noun}{(number == 1 ? "" : "s")}";

    public static string Times(long number) => number == 1 ? "once" : $"{Number(number)} times";

    public static string Bytes(long bytes) => bytes switch
    {
        < 1_000 => $"{bytes} B",
        < 1_000_000 => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1e3:0.#} kB"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1e6:0.#} MB"),
    };

    /// <summary>In its two largest units.</summary>
    public static string Span(long micros) => Math.Max(micros, 0) switch
    {
        < Micros.Second and var brief => $"{brief / Micros.Millisecond} ms",
        < 10 * Micros.Second => string.Create(CultureInfo.InvariantCulture, $"{micros / 100_000 / 10.0:0.#} s"),
        < Micros.Minute => $"{micros / Micros.Second} s",
        < Micros.Hour => Two(micros, Micros.Minute, "min", Micros.Second, "s"),
        < Micros.Day => Two(micros, Micros.Hour, "h", Micros.Minute, "min"),
        _ => Two(micros, Micros.Day, "d", Micros.Hour, "h"),
    };

    /// <summary>Such as "in 12 s" or "3 min ago".</summary>
    public static string When(long instant, long now) => (instant - now) switch
    {
        > 0 and var ahead => $"in {Span(Whole(ahead + Micros.Second - 1))}",
        > -Micros.Second => "just now",
        var behind => $"{Span(Whole(-behind))} ago",
    };

    /// <summary>Turns <c>ActivityTaskStarted</c> into "Activity task started".</summary>
    public static string Of<T>(T constant) where T : struct, Enum =>
        InnerCapital().Replace($"{constant}", capital => $" {capital.Value.ToLowerInvariant()}");

    public static string Capitalised(string word) => $"{char.ToUpperInvariant(word[0])}{word[1..]}";

    private static long Whole(long micros) => micros - (micros % Micros.Second);

    private static string Two(long micros, long large, string largeName, long small, string smallName) =>
        $"{micros / large} {largeName}{(micros % large / small is > 0 and var rest ? $" {rest} {smallName}" : "")}";

    [GeneratedRegex("(?<!^)[A-Z]")]
    private static partial Regex InnerCapital();
}
