namespace Sostenuto.Core.Search;

/// <summary>
/// A Text attribute holds one of the phrases or, if negated, none. An unset attribute holds none. The index knows the words
/// of a text but not their order, so a store finds candidates by it, and this condition judges each by the text itself.
/// </summary>
/// <param name="Field">The attribute.</param>
/// <param name="Phrases">Each is one or more words, as <see cref="TextWords.Folded"/> writes them.</param>
/// <param name="IsNegated">Whether this is <c>!=</c>.</param>
internal sealed record Mentions(SearchField Field, IReadOnlyList<string> Phrases, bool IsNegated = false) : Filter
{
    /// <summary>
    /// Spaces separate alternatives. Any other punctuation joins words into a phrase, so <c>ticket-17</c> seeks the word
    /// "ticket" followed by the word "17". An alternative that has no word matches nothing, and is left out.
    /// </summary>
    public static IReadOnlyList<string> PhrasesOf(string sought) =>
        [.. sought.Split(' ').Select(TextWords.Folded).Where(phrase => phrase.Length > 0).Distinct()];

    public override Filter Negated() => this with { IsNegated = !IsNegated };

    public bool IsTrueOf(string foldedText)
    {
        var padded = $" {foldedText} ";
        return IsNegated != Phrases.Any(phrase => padded.Contains($" {phrase} ", StringComparison.Ordinal));
    }
}
