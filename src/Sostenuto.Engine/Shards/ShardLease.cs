using System.Diagnostics.CodeAnalysis;

namespace Sostenuto.Engine.Shards;

/// <summary>This node's hold on one shard under one epoch. Whatever was read under it is worthless under any other.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source without a timer holds nothing to dispose.")]
internal sealed class ShardLease(int shard, long epoch)
{
    private readonly CancellationTokenSource _lost = new();
    private long _confirmedAt;

    public int Shard => shard;

    public long Epoch => epoch;

    /// <summary>Cancelled once the node knows that it has lost the shard, which may be well after it has.</summary>
    public CancellationToken Lost => _lost.Token;

    /// <summary>Whether the store has found the epoch current at some instant after <paramref name="moment"/>.</summary>
    public bool WasConfirmedAfter(long moment) => Volatile.Read(ref _confirmedAt) > moment;

    /// <summary>Records a check of the epoch that began at <paramref name="moment"/> and has succeeded.</summary>
    public void Confirm(long moment)
    {
        var seen = Volatile.Read(ref _confirmedAt);
        while (seen < moment) seen = Interlocked.CompareExchange(ref _confirmedAt, moment, seen);
    }

    public void End() => _ = _lost.CancelAsync();
}
