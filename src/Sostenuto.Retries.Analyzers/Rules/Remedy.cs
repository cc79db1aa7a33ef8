using System.Collections.Immutable;
using System.Globalization;

namespace Sostenuto.Retries.Analyzers.Rules;

/// <summary>An edit that mends a breach. It travels to the code fix inside the diagnostic.</summary>
/// <param name="Place">The assignment to change, or else the expression that makes the object.</param>
/// <param name="Property">The property to set.</param>
/// <param name="Number">Its new value, if that is a number or so many seconds.</param>
internal sealed record Remedy(Location Place, string Property, long Number)
{
    public static ImmutableDictionary<string, string?> AsProperties(IEnumerable<Remedy> remedies) => remedies
        .Select((remedy, index) => (Key: Key(index), Value: FormattableString.Invariant($"{remedy.Property}={remedy.Number}")))
        .ToImmutableDictionary(pair => pair.Key, string? (pair) => pair.Value);

    public static IEnumerable<Remedy> In(Diagnostic diagnostic) => diagnostic.AdditionalLocations.Select((place, index) =>
    {
        var parts = diagnostic.Properties[Key(index)]!.Split('=');
        return new Remedy(place, parts[0], long.Parse(parts[1], CultureInfo.InvariantCulture));
    });

    private static string Key(int index) => index.ToString(CultureInfo.InvariantCulture);
}
