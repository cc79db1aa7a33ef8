using Sostenuto.Engine.Shards;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>
/// The ids of one shard's tasks under one lease. They count up without a gap from the lease's epoch in the high bits, so they
/// rise from owner to owner with nothing stored. That is part of the stored format.
/// </summary>
internal sealed class ShardLog(ShardLease lease)
{
    private const int CounterBits = 36;

    private readonly Lock _lock = new();
    private readonly SortedSet<long> _unsettled = [];
    private long _count;

    public ShardLease Lease => lease;

    /// <summary>Above the ids of all earlier leases, and below those of this one.</summary>
    private long Floor { get; } = lease.Epoch << CounterBits;

    public long Last => Floor + Volatile.Read(ref _count);

    /// <summary>Every task up to this is committed or never will be, so a reader may pass it.</summary>
    public long Readable
    {
        get
        {
            lock (_lock) return _unsettled.Count == 0 ? Last : _unsettled.Min - 1;
        }
    }

    /// <summary><paramref name="enqueue"/> hands the commit in under the lock, so that commits keep the order of ids.</summary>
    public (long Id, Task Commit) Append(Func<long, Task> enqueue)
    {
        lock (_lock)
        {
            var (id, commit) = (Last + 1, enqueue(Last + 1));
            _unsettled.Add(id);
            _count++;
            return (id, commit);
        }
    }

    public void Settle(long id)
    {
        lock (_lock) _unsettled.Remove(id);
    }
}
