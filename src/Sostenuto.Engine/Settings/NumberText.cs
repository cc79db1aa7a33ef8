using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace Sostenuto.Engine.Settings;

/// <summary>Numbers as in YAML: <c>1000</c>, <c>1_000</c>, <c>0x3e8</c> or <c>1e3</c>. Other text gives null.</summary>
internal static partial class NumberText
{
    /// <summary>A number that needs more than 64 bits is cut to the nearest that fits.</summary>
    public static long? Whole(string text)
    {
        if (WholeNumber().Match(text) is not { Success: true, Groups: var parts }) return WholeAsFloat(text);
        var radix = parts["radix"].Value switch { "x" or "X" => 16, "o" or "O" => 8, "b" or "B" => 2, _ => 10 };
        var value = Int128.Zero;
        foreach (var digit in parts["digits"].Value.Replace("_", "").Select(HexDigit))
        {
            if (digit >= radix) return WholeAsFloat(text);
            value = Int128.Min((value * radix) + digit, long.MaxValue);
        }

        return (long)(text[0] == '-' ? -value : value);
    }

    public static double? Real(string text) => Float(text) is { } number ? double.IsFinite(number) ? number : null : Whole(text);

    public static string Print<T>(T number) where T : INumber<T> => number.ToString(null, CultureInfo.InvariantCulture);

    private static double? Float(string text) =>
        double.TryParse(Separator().Replace(text, ""), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : null;

    /// <summary>
    /// Generators write whole numbers as <c>2000.0</c> or <c>4.194304e+06</c>. With three digits after the point, as in
    /// <c>2.000</c>, the point may be meant to group thousands, so that form is not taken.
    /// </summary>
    private static long? WholeAsFloat(string text) =>
        Float(text) is { } number && double.IsInteger(number) && !GroupedByPoint().IsMatch(text) ? (long)number : null;

    private static int HexDigit(char digit) => int.Parse([digit], NumberStyles.HexNumber, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^[+-]?(0(?<radix>[xXoObB]))?(?<digits>[0-9a-fA-F][0-9a-fA-F_]*)\z")]
    private static partial Regex WholeNumber();

    [GeneratedRegex(@"\.[0-9]{3}\z")]
    private static partial Regex GroupedByPoint();

    [GeneratedRegex("(?<=[0-9])_(?=[0-9])")]
    private static partial Regex Separator();
}
