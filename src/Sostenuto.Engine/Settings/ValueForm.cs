using Sostenuto.Core.RetryStandards;
using Sostenuto.Core.Time;
using static Sostenuto.Engine.Settings.NumberText;

namespace Sostenuto.Engine.Settings;

/// <summary>How one type of value is written. <paramref name="Parse"/> returns null for a text that is not one.</summary>
internal sealed record ValueForm<T>(string Expects, Func<string, T?> Parse, Func<T, string> Print) where T : struct
{
    /// <summary>For a text that is valid but may not mean what its author thinks, gives the rest of a warning.</summary>
    public Func<string, string?> Caution { get; init; } = _ => null;
}

internal static class ValueForms
{
    public const string Unlimited = "unlimited";

    public static readonly ValueForm<int> Count = CountUpTo(int.MaxValue);

    public static readonly ValueForm<long> Bytes =
        new("a whole number above 0", text => Whole(text) is > 0 and var bytes ? bytes : null, Print);

    public static readonly ValueForm<double> Share =
        new("a number above 0 and at most 1", text => Real(text) is > 0 and <= 1 and var share ? share : null, Print);

    public static readonly ValueForm<double> Ratio =
        new("a number from 0 to 10, such as 0.2 for 20%", text => Real(text) is >= 0 and <= 10 and var n ? n : null, Print);

    public static readonly ValueForm<double> Factor =
        new("a number from 0 up", text => Real(text) is >= 0 and var factor ? factor : null, Print);

    public static readonly ValueForm<double> PositiveRate =
        new("a number above 0", text => Real(text) is > 0 and var rate ? rate : null, Print);

    public static readonly ValueForm<double> Rate = new(
        $"a number from 0 up, or {Unlimited}",
        text => IsUnlimited(text) ? double.PositiveInfinity : Real(text) is >= 0 and var rate ? rate : null,
        rate => double.IsPositiveInfinity(rate) ? Unlimited : Print(rate));

    public static readonly ValueForm<long> Duration = new("a duration such as 10s or 1h30m", ParseDuration, DurationText.Print);

    public static readonly ValueForm<long> PositiveDuration = new(
        "a duration above zero, such as 10s or 1h30m",
        text => ParseDuration(text) is > 0 and var micros ? micros : null,
        DurationText.Print);

    public static readonly ValueForm<bool> Switch = new(
        "true or false",
        text => text.ToLowerInvariant() switch
        {
            "true" or "t" or "1" or "yes" or "on" => true,
            "false" or "f" or "0" or "no" or "off" => false,
            _ => null,
        },
        on => on ? "true" : "false");

    public static readonly ValueForm<StandardMode> Mode = new(
        "off, warn or enforce",
        text => text.All(char.IsAsciiLetter) && Enum.TryParse<StandardMode>(text, ignoreCase: true, out var mode) ? mode : null,
        mode => $"{mode}".ToLowerInvariant());

    public static ValueForm<int> CountUpTo(int most) =>
        new($"a whole number from 1 to {most}", text => Whole(text) is > 0 and var n && n <= most ? (int)n : null, Print);

    public static bool IsUnlimited(string text) => text.ToLowerInvariant() is Unlimited or ".inf" or "+.inf";

    /// <summary>A bare number counts seconds, as it does in Temporal.</summary>
    private static long? ParseDuration(string text) => DurationText.Parse(Real(text) is { } seconds
        ? FormattableString.Invariant($"{seconds:F6}s")
        : text);
}
