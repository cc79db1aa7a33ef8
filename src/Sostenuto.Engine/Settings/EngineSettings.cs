using Sostenuto.Core.Time;

namespace Sostenuto.Engine.Settings;

internal sealed record EngineSettings
{
    public Limits Limits { get; init; } = new();

    /// <summary>An event larger than this is stored, with a warning in the log.</summary>
    public int LargeEventBytes { get; init; } = 512 * 1024;

    public bool CancelPollsOnWorkerShutdown { get; init; } = true;

    public int RunCacheBytes { get; init; } = 64 * 1024 * 1024;

    public int WakeupWindowCapacity { get; init; } = 65_536;

    /// <summary>A history that grows past either of these is noted in the log, once.</summary>
    public int LargeHistoryEvents { get; init; } = 10_240;

    public int LargeHistoryBytes { get; init; } = 10 * 1024 * 1024;

    public int RequestBytes { get; init; } = 4 * 1024 * 1024;

    public long ShortestPollDeadlineMicros { get; init; } = 2 * Micros.Second;

    /// <summary>For a namespace that is registered without one.</summary>
    public long DefaultRetentionMicros { get; init; } = 3 * Micros.Day;
}
