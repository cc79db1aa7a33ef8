using Fastenshtein;

namespace Sostenuto.Engine.Settings;

/// <summary>
/// Finds the key that an unknown one is a slip for. Most unknown keys are real keys of Temporal's, and a suggestion for one of
/// those would lead an operator to set something unrelated.
/// </summary>
internal static class KeySuggestions
{
    private const int MostEdits = 2;

    // Several of Temporal's services have a key with the same short name, such as history.rps and frontend.rps.
    private const int ShortestDistinctiveName = 8;

    /// <summary>Null if no key is close.</summary>
    public static string? For(string key) => SettingKeys.All
        .Select(setting => (setting.Name, Edits: Edits(Excerpt.Of(key), setting.Name)))
        .Where(candidate => candidate.Edits <= MostEdits)
        .OrderBy(candidate => candidate.Edits)
        .Select(candidate => candidate.Name)
        .FirstOrDefault();

    /// <summary>A first part that is missing or wrong counts as one edit.</summary>
    private static int Edits(string key, string name)
    {
        var rest = WithoutFirstPart(name);
        var edits = Math.Min(Distance(key, name), 1 + Distance(key, rest));
        return rest.Length < ShortestDistinctiveName ? edits : Math.Min(edits, 1 + Distance(WithoutFirstPart(key), rest));
    }

    private static string WithoutFirstPart(string key) => key[(key.IndexOf('.') + 1)..];

    private static int Distance(string first, string second) =>
        Levenshtein.Distance(first.ToUpperInvariant(), second.ToUpperInvariant());
}
