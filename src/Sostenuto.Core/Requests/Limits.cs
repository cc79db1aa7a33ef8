using Sostenuto.Core.Time;

namespace Sostenuto.Core.Requests;

/// <summary>The bounds on what one request or run may hold.</summary>
internal sealed record Limits
{
    private const int Mebibyte = 1024 * 1024;

    public int NameBytes { get; init; } = 1_000;

    public int PayloadBytes { get; init; } = 2 * Mebibyte;

    /// <summary>An event larger than this is stored, with a warning in the log.</summary>
    public int LargeEventBytes { get; init; } = 512 * 1024;

    public int MemoBytes { get; init; } = 2 * Mebibyte;

    public int SearchAttributeKeys { get; init; } = 100;

    public int SearchAttributeValueBytes { get; init; } = 2 * 1024;

    public int SearchAttributeBytes { get; init; } = 40 * 1024;

    public int PendingActivities { get; init; } = 2_000;

    public int PendingChildren { get; init; } = 2_000;

    public int PendingSignals { get; init; } = 2_000;

    public int PendingCancels { get; init; } = 2_000;

    public int Signals { get; init; } = 10_000;

    public int BufferedEvents { get; init; } = 100;

    public int BufferedBytes { get; init; } = 2 * Mebibyte;

    public int HistoryEvents { get; init; } = 51_200;

    public int HistoryBytes { get; init; } = 50 * Mebibyte;

    /// <summary>A history that grows past either of these is noted in the log, once.</summary>
    public int LargeHistoryEvents { get; init; } = 10_240;

    public int LargeHistoryBytes { get; init; } = 10 * Mebibyte;

    public int SuggestContinueAsNewEvents { get; init; } = 4_096;

    public int SuggestContinueAsNewBytes { get; init; } = 4 * Mebibyte;

    /// <summary>The share of <see cref="Updates"/> at which a run is advised to continue as new.</summary>
    public double SuggestContinueAsNewUpdateShare { get; init; } = 0.9;

    public int Updates { get; init; } = 2_000;

    public int UpdatesInFlight { get; init; } = 10;

    public int HeldQueries { get; init; } = 1;

    public int TransactionBytes { get; init; } = 4 * Mebibyte;

    public int StateBytes { get; init; } = 8 * Mebibyte;

    public long DefaultTaskTimeoutMicros { get; init; } = 10 * Micros.Second;

    public long LongestTaskTimeoutMicros { get; init; } = 120 * Micros.Second;

    /// <summary>A run that is shorter than this delays its successor, so that a chain cannot spin.</summary>
    public long ShortestRunMicros { get; init; } = Micros.Second;

    /// <summary>For programs that depend on Temporal's taking up to a second over the shortest timer.</summary>
    public long ShortestTimerMicros { get; init; }

    public long ShortestRetentionMicros { get; init; } = Micros.Hour;

    /// <summary>A cluster that is away for longer than the retention never sees the runs that closed meanwhile.</summary>
    public long ShortestGlobalRetentionMicros { get; init; } = Micros.Day;

    public int HistoryPageEvents { get; init; } = 256;

    public int ListPageSize { get; init; } = 1_000;
}
