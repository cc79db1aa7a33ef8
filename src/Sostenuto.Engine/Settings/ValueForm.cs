using System.Globalization;
using Sostenuto.Core.RetryStandards;
using Sostenuto.Core.Time;

namespace Sostenuto.Engine.Settings;

/// <summary>How one type of value is written. <paramref name="Parse"/> returns null for a text that is not one.</summary>
internal sealed record ValueForm<T>(string Expects, Func<string, T?> Parse, Func<T, string> Print) where T : struct;

internal static class ValueForms
{
    public static readonly ValueForm<int> Count = CountUpTo(int.MaxValue);

    public static readonly ValueForm<double> Share =
        new("a number above 0 and at most 1", text => Number(text) is > 0 and <= 1 and var share ? share : null, Print);

    public static readonly ValueForm<double> Ratio =
        new("a number from 0 to 10, such as 0.2 for 20%", text => Number(text) is >= 0 and <= 10 and var n ? n : null, Print);

    public static readonly ValueForm<double> PositiveRate =
        new("a number above 0", text => Number(text) is > 0 and var rate ? rate : null, Print);

    public static readonly ValueForm<double> Rate = new(
        $"a number from 0 up, or {Unlimited}",
        text => text.ToLowerInvariant() is Unlimited or ".inf" ? double.PositiveInfinity
            : Number(text) is >= 0 and var rate ? rate : null,
        rate => double.IsPositiveInfinity(rate) ? Unlimited : Print(rate));

    public static readonly ValueForm<long> Duration = new("a duration such as 10s or 1h30m", ParseDuration, DurationText.Print);

    public static readonly ValueForm<long> PositiveDuration = new(
        "a duration above zero, such as 10s or 1h30m",
        text => ParseDuration(text) is > 0 and var micros ? micros : null,
        DurationText.Print);

    public static readonly ValueForm<bool> Switch =
        new("true or false", text => bool.TryParse(text, out var on) ? on : null, on => on ? "true" : "false");

    public static readonly ValueForm<StandardMode> Mode = new(
        "off, warn or enforce",
        text => text.All(char.IsAsciiLetter) && Enum.TryParse<StandardMode>(text, ignoreCase: true, out var mode) ? mode : null,
        mode => $"{mode}".ToLowerInvariant());

    private const string Unlimited = "unlimited";

    public static ValueForm<int> CountUpTo(int most) => new(
        $"a whole number from 1 to {most}",
        text => int.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var n) && n > 0 && n <= most
            ? n
            : null,
        n => Print(n));

    private static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var n) && double.IsFinite(n) ? n : null;

    /// <summary>A bare number counts seconds, as it does in Temporal.</summary>
    private static long? ParseDuration(string text) => DurationText.Parse(Number(text) is null ? text : $"{text}s");

    private static string Print(double number) => number.ToString(CultureInfo.InvariantCulture);
}
