using System.IO.Hashing;
using System.Text;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Shards;

/// <summary>The shards that this node owns, each under the epoch at which it took them.</summary>
internal sealed class ShardLeases
{
    public const int ShardCount = 256;

    private readonly ShardLease?[] _leases = new ShardLease?[ShardCount];
    private readonly SharedWork? _epochChecks;
    private long _moments;

    /// <param name="shared">The store, if other nodes take shards in it too.</param>
    public ShardLeases(IClusterStore? shared) => _epochChecks = shared is null ? null : new(() => CheckEpochsAsync(shared));

    public event Action? Gained;

    public event Action? Lost;

    /// <summary>Whether shards come and go in the ordinary course of things, as they do in a cluster.</summary>
    public bool AreShared => _epochChecks is not null;

    public ShardLease[] Held => [.. _leases.OfType<ShardLease>()];

    /// <summary>The part of all workflows that are here. It is never quite zero.</summary>
    public double Share { get; private set; } = 1;

    /// <summary>Part of the stored format: XXH32 with seed 0 of the id's UTF-8 bytes, modulo 256.</summary>
    public static int ShardOf(string workflowId) => (int)(XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(workflowId)) % ShardCount);

    /// <summary>A number that is greater than any given before. It orders calls and checks without trusting a clock.</summary>
    public long Moment() => Interlocked.Increment(ref _moments);

    public ShardLease? Find(int shard) => Volatile.Read(ref _leases[shard]);

    public ShardLease Require(int shard) => Find(shard) ?? throw new ShardLostException(shard);

    public void Gain(IEnumerable<ShardRecord> taken)
    {
        foreach (var (shard, epoch, _) in taken) Interlocked.Exchange(ref _leases[shard], new(shard, epoch))?.End();
        Announce(Gained);
    }

    /// <summary>Returns whether the lease stood until now.</summary>
    public bool Lose(ShardLease lease)
    {
        if (Interlocked.CompareExchange(ref _leases[lease.Shard], null, lease) != lease) return false;
        lease.End();
        Announce(Lost);
        return true;
    }

    public void LoseAll()
    {
        foreach (var lease in Held) Lose(lease);
    }

    /// <summary>
    /// Returns whether the lease stood at some instant after <paramref name="moment"/>, in which case memory then held every
    /// write that had been acknowledged. Any commit on the shard shows that, so only a call that commits nothing asks the store.
    /// </summary>
    public async ValueTask<bool> ConfirmAsync(ShardLease lease, long moment)
    {
        if (_epochChecks is not null && !lease.WasConfirmedAfter(moment)) await _epochChecks.NextAsync();
        return lease.WasConfirmedAfter(moment);
    }

    private async Task CheckEpochsAsync(IClusterStore store)
    {
        var (held, began) = (Held, Moment());
        var epochs = await store.ReadEpochsAsync();
        foreach (var lease in held)
        {
            if (epochs[lease.Shard] == lease.Epoch) lease.Confirm(began);
            else Lose(lease);
        }
    }

    private void Announce(Action? change)
    {
        if (AreShared) Share = Math.Max(Held.Length, 1) / (double)ShardCount;
        change?.Invoke();
    }
}
