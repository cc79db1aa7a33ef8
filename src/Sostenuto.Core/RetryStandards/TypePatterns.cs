namespace Sostenuto.Core.RetryStandards;

/// <summary>Patterns for activity types, in which <c>*</c> stands for any text.</summary>
internal sealed class TypePatterns(IReadOnlyList<string> patterns)
{
    public static readonly TypePatterns None = new([]);

    private readonly string[][] _literals = [.. patterns.Select(pattern => pattern.Split('*'))];

    public IReadOnlyList<string> Patterns => patterns;

    public bool Match(string activityType) => Array.Exists(_literals, literals => Match(literals, activityType));

    /// <summary>How much of the type the closest pattern spells out, or null if none matches. A plain name beats all.</summary>
    public int? Closeness(string activityType) => _literals
        .Where(literals => Match(literals, activityType))
        .Max(literals => (int?)(literals.Length == 1 ? int.MaxValue : literals.Sum(literal => literal.Length)));

    private static bool Match(string[] literals, ReadOnlySpan<char> text)
    {
        if (literals is [var name]) return text.SequenceEqual(name);
        if (!text.StartsWith(literals[0])) return false;
        text = text[literals[0].Length..];
        foreach (var literal in literals.AsSpan(1..^1))
        {
            if (text.IndexOf(literal) is not (>= 0 and var at)) return false;
            text = text[(at + literal.Length)..];
        }

        return text.EndsWith(literals[^1]);
    }
}
