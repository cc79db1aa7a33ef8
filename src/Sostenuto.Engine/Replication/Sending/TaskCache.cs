using Sostenuto.Engine.Shards;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>
/// The messages that one other cluster has yet to acknowledge, as far as there is room. They may be put in any order, and the
/// caches of all clusters share their bytes. An empty message says that the task is not for this cluster.
/// </summary>
internal sealed class TaskCache(Func<ReplicationSettings> settings)
{
    private readonly Lock _lock = new();
    private readonly SortedList<long, ByteString>?[] _byShard = new SortedList<long, ByteString>?[ShardLeases.ShardCount];
    private readonly long[] _levels = new long[ShardLeases.ShardCount];
    private long _bytes;

    public int Count { get; private set; }

    public long LevelOf(int shard) => Volatile.Read(ref _levels[shard]);

    /// <summary>
    /// Refuses when it is full, where evicting would throw out the very messages that are wanted next, and refuses what has been
    /// acknowledged, which nothing would evict.
    /// </summary>
    public bool TryPut(int shard, long id, ByteString message)
    {
        var limits = settings();
        lock (_lock)
        {
            var isFull = Count >= limits.CacheCapacity || _bytes + message.Length > limits.CacheBytes;
            if (isFull || id <= _levels[shard] || !(_byShard[shard] ??= []).TryAdd(id, message)) return false;
            (Count, _bytes) = (Count + 1, _bytes + message.Length);
            return true;
        }
    }

    public ByteString? Find(int shard, long id)
    {
        lock (_lock) return _byShard[shard]?.GetValueOrDefault(id);
    }

    /// <summary>Returns whether that has raised the shard's level.</summary>
    public bool Acknowledge(int shard, long level)
    {
        lock (_lock)
        {
            if (level <= _levels[shard]) return false;
            _levels[shard] = level;
            Evict(shard, level);
            return true;
        }
    }

    public void Evict(int shard, long throughId)
    {
        lock (_lock)
        {
            while (_byShard[shard] is { Count: > 0 } messages && messages.GetKeyAtIndex(0) <= throughId)
            {
                (Count, _bytes) = (Count - 1, _bytes - messages.GetValueAtIndex(0).Length);
                messages.RemoveAt(0);
            }
        }
    }
}
