using Sostenuto.Core.Retries;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Requests;

/// <summary>The bounds on what one request or run may hold, and the defaults for what a request leaves out.</summary>
internal sealed record Limits
{
    public const long Unlimited = long.MaxValue;

    private const int Mebibyte = 1024 * 1024;

    public long NameBytes { get; init; } = 1_000;

    /// <summary>Temporal refuses only payloads that it also warns of, so zero stands for the size of the warning.</summary>
    public long PayloadBytes { get => field > 0 ? field : LargeEventBytes; init; } = 2 * Mebibyte;

    /// <summary>An event larger than this is stored, with a warning in the log.</summary>
    public long LargeEventBytes { get; init; } = 512 * 1024;

    public long MemoBytes { get; init; } = 2 * Mebibyte;

    public long SearchAttributeKeys { get; init; } = 100;

    public long SearchAttributeValueBytes { get; init; } = 2 * 1024;

    public long SearchAttributeBytes { get; init; } = 40 * 1024;

    public long PendingActivities { get; init; } = 2_000;

    public long PendingChildren { get; init; } = 2_000;

    public long PendingSignals { get; init; } = 2_000;

    public long PendingCancels { get; init; } = 2_000;

    public long Signals { get; init; } = 10_000;

    public long BufferedEvents { get; init; } = 100;

    public long BufferedBytes { get; init; } = 2 * Mebibyte;

    public long HistoryEvents { get; init; } = 51_200;

    public long HistoryBytes { get; init; } = 50 * Mebibyte;

    /// <summary>A history that grows past either of these is noted in the log, once.</summary>
    public long LargeHistoryEvents { get; init; } = 10_240;

    public long LargeHistoryBytes { get; init; } = 10 * Mebibyte;

    public long SuggestContinueAsNewEvents { get; init; } = 4_096;

    public long SuggestContinueAsNewBytes { get; init; } = 4 * Mebibyte;

    /// <summary>The share of <see cref="Updates"/> at which a run is advised to continue as new.</summary>
    public double SuggestContinueAsNewUpdateShare { get; init; } = 0.9;

    public long Updates { get; init; } = 2_000;

    public long UpdatesInFlight { get; init; } = 10;

    public long HeldQueries { get; init; } = 1;

    public long TransactionBytes { get; init; } = 4 * Mebibyte;

    public long StateBytes { get; init; } = 8 * Mebibyte;

    public long DefaultTaskTimeoutMicros { get; init; } = 10 * Micros.Second;

    public long LongestTaskTimeoutMicros { get; init; } = 120 * Micros.Second;

    /// <summary>The longest wait before a workflow task that keeps failing is tried again.</summary>
    public long LongestTaskBackoffMicros { get; init; } = Micros.Minute;

    public RetryDefaults ActivityRetry { get; init; } = RetryDefaults.Standard;

    /// <summary>Completes a workflow's retry policy. A workflow that has none is not retried.</summary>
    public RetryDefaults WorkflowRetry { get; init; } = RetryDefaults.Standard;

    /// <summary>The most targets each second of one batch operation, whatever its request asks for.</summary>
    public double BatchRate { get; init; } = double.PositiveInfinity;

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
