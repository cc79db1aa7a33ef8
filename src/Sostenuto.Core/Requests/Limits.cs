namespace Sostenuto.Core.Requests;

/// <summary>The bounds on what one request or run may hold.</summary>
internal sealed record Limits
{
    private const int Mebibyte = 1024 * 1024;

    public int NameBytes { get; init; } = 1_000;

    public int PayloadBytes { get; init; } = 2 * Mebibyte;

    public int MemoBytes { get; init; } = 2 * Mebibyte;

    public int SearchAttributeKeys { get; init; } = 100;

    public int SearchAttributeValueBytes { get; init; } = 2 * 1024;

    public int SearchAttributeBytes { get; init; } = 40 * 1024;

    public int PendingActivities { get; init; } = 2_000;

    public int Signals { get; init; } = 10_000;

    public int BufferedEvents { get; init; } = 100;

    public int BufferedBytes { get; init; } = 2 * Mebibyte;

    public int HistoryEvents { get; init; } = 51_200;

    public int HistoryBytes { get; init; } = 50 * Mebibyte;

    public int SuggestContinueAsNewEvents { get; init; } = 4_096;

    public int SuggestContinueAsNewBytes { get; init; } = 4 * Mebibyte;
}
