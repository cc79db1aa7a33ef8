namespace Sostenuto.Engine.Settings;

internal sealed record EngineSettings
{
    public Limits Limits { get; init; } = new();

    /// <summary>An event larger than this is stored, with a warning in the log.</summary>
    public int LargeEventBytes { get; init; } = 512 * 1024;

    public bool CancelPollsOnWorkerShutdown { get; init; } = true;

    public int RunCacheBytes { get; init; } = 64 * 1024 * 1024;

    public int WakeupWindowCapacity { get; init; } = 65_536;
}
