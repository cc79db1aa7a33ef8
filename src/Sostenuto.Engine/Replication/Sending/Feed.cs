using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Shards;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>What this node keeps for one other cluster that fetches its tasks.</summary>
internal sealed class Feed(RemoteCluster remote, LiveSettings settings)
{
    private long _hits;
    private long _misses;
    private long _resends;

    public string Name => remote.Name;

    public Guid ClusterId { get; } = Guid.Parse(remote.Id);

    public TaskCache Cache { get; } = new(() => settings.Server.Replication);

    /// <summary>The levels that are known to be stored.</summary>
    public long[] Saved { get; } = new long[ShardLeases.ShardCount];

    public int BatchSize { get; set; } = Batch.SmallestSize;

    /// <summary>Where the next batch begins, so that a shard which is far behind starves no other.</summary>
    public int NextShard { get; set; }

    public long Hits => Volatile.Read(ref _hits);

    public long Misses => Volatile.Read(ref _misses);

    public long Resends => Volatile.Read(ref _resends);

    public void CountResend() => Interlocked.Increment(ref _resends);

    public void Count(bool isHit) => Interlocked.Increment(ref isHit ? ref _hits : ref _misses);
}
