namespace Sostenuto.Engine.Replication;

internal sealed record ReplicationSettings
{
    /// <summary>The tasks that a node keeps in memory for each other cluster, until that acknowledges them.</summary>
    public int CacheCapacity { get; init; } = 20_000;

    public long CacheBytes { get; init; } = 32 * 1024 * 1024;

    /// <summary>A batch ends with the task that reaches this.</summary>
    public int BatchBytes { get; init; } = 2 * 1024 * 1024;

    /// <summary>Of one node from one cluster. Fewer fetches make larger batches, whose steps share commits.</summary>
    public double FetchRate { get; init; } = 50;

    /// <summary>Whether a standby passes calls on to the active cluster.</summary>
    public bool Forwards { get; init; } = true;
}
