using Sostenuto.Core.Time;
using static Sostenuto.Engine.Settings.NumberText;
using static Sostenuto.Engine.Settings.ValueForms;

namespace Sostenuto.Engine.Settings;

/// <summary>
/// The values of Temporal's keys. Temporal takes any 64-bit number for a count or a size, and the meaning of zero depends on
/// the key. A negative number means the same as zero.
/// </summary>
internal static class TemporalForms
{
    private const int LargestPage = 1_000_000;

    /// <summary>The size or count from which the server gives a warning or a hint. With zero, it always does.</summary>
    public static readonly ValueForm<long> Threshold = new(
        $"a whole number, or {Unlimited}",
        text => IsUnlimited(text) ? Limits.Unlimited : Whole(text) is { } number ? Math.Max(number, 0) : null,
        number => number == Limits.Unlimited ? Unlimited : Print(number));

    /// <summary>Zero is a limit like any other. It gets a warning, because for some other keys it lifts the limit.</summary>
    public static readonly ValueForm<long> StrictLimit = Threshold with
    {
        Caution = text => Whole(text) <= 0 ? $"does not lift the limit, here or in Temporal. For that, write {Unlimited}." : null,
    };

    /// <summary>Zero lifts the limit.</summary>
    public static readonly ValueForm<long> OptionalLimit = Threshold.WithZeroAs(Limits.Unlimited);

    /// <summary>Zero lifts the limit.</summary>
    public static readonly ValueForm<double> OptionalRate = Rate.WithZeroAs(double.PositiveInfinity);

    /// <summary>Zero leaves the decision to the rate that this one would replace.</summary>
    public static readonly ValueForm<double> GlobalRate = Rate with { Parse = text => Real(text) < 0 ? 0 : Rate.Parse(text) };

    /// <summary>A share of a limit, where zero means that the share is never reached.</summary>
    public static readonly ValueForm<double> OptionalShare = new(
        Factor.Expects,
        Factor.WithZeroAs(double.PositiveInfinity).Parse,
        share => Print(double.IsFinite(share) ? share : 0));

    /// <summary>A duration in Go's syntax, which allows a sign.</summary>
    public static readonly ValueForm<long> Interval = Duration with { Parse = ParseInterval };

    public static ValueForm<int> PageSize(int usual) => new ValueForm<int>(
        Threshold.Expects, text => Threshold.Parse(text) is { } size ? (int)Math.Min(size, LargestPage) : null, Print)
        .WithZeroAsDefault(usual);

    public static ValueForm<T> WithZeroAs<T>(this ValueForm<T> form, T meaning) where T : struct =>
        form with { Parse = text => form.IsZero(text) ? meaning : form.Parse(text) };

    /// <summary>For a key of which Temporal takes a zero, although no server can work with it.</summary>
    public static ValueForm<T> WithZeroAsDefault<T>(this ValueForm<T> form, T usual) where T : struct =>
        form.WithZeroAs(usual) with
        {
            Caution = text => form.IsZero(text) ? $"cannot work, so the default of {form.Print(usual)} is used." : null,
        };

    private static bool IsZero<T>(this ValueForm<T> form, string text) where T : struct => form.Parse(text).Equals(default(T));

    private static long? ParseInterval(string text)
    {
        var unsigned = text is ['+' or '-', .. var rest] ? rest : text;
        var parsed = Real(unsigned) * Micros.Second > Micros.Longest
            ? Micros.Longest
            : Duration.Parse(unsigned) ?? DurationText.Parse(unsigned, DurationText.LongestInGo);
        if (parsed is not { } micros) return null;
        return text[0] == '-' ? 0 : Math.Min(micros, Micros.Longest);
    }
}
