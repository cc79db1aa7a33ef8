namespace Sostenuto.Tests.Twins.Harness;

/// <summary>
/// One place at which the two servers' answers differ. A field that is not set has the value <see cref="Unset"/>.
/// </summary>
/// <param name="Path">The way to the field from the top of the answer, such as <c>history.events[2].version</c>.</param>
/// <param name="Field">The field with the name of its own message, such as <c>HistoryEvent.version</c>.</param>
/// <param name="Temporal">Temporal's value.</param>
/// <param name="Sostenuto">Sostenuto's value.</param>
/// <param name="Parent">The message that has the field, in Temporal's answer.</param>
internal sealed record Mismatch(string Path, string Field, string Temporal, string Sostenuto, IMessage Parent)
{
    public const string Unset = "(not set)";

    private const int MostCharactersShown = 400;

    /// <summary>Temporal's whole answer.</summary>
    public IMessage Answer { get; init; }

    public override string ToString() => $"{Path} ({Field})\n    Temporal:  {Cut(Temporal)}\n    Sostenuto: {Cut(Sostenuto)}";

    private static string Cut(string value) => value.Length > MostCharactersShown ? $"{value[..MostCharactersShown]}..." : value;
}
