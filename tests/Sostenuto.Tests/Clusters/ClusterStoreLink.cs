using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Clusters;

/// <summary>The real store, through which a test can keep a node from sending heartbeats and from seeing the cluster.</summary>
internal sealed class ClusterStoreLink(IClusterStore inner) : IClusterStore
{
    private volatile TaskCompletionSource _stall;
    private volatile bool _isCut;

    /// <summary>The node's looks do not return, so it learns nothing, like one that is frozen.</summary>
    public void Stall() => _stall = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Cut() => _isCut = true;

    public void Heal()
    {
        _isCut = false;
        _stall?.TrySetResult();
    }

    public async Task<ClusterRecord> ReadClusterAsync(Heartbeat heartbeat)
    {
        await (_stall?.Task ?? Task.CompletedTask);
        return _isCut ? throw new StoreUnavailableException("The test has cut it off.") : await inner.ReadClusterAsync(heartbeat);
    }

    public Task<long[]> ReadEpochsAsync() => inner.ReadEpochsAsync();

    public Task<IReadOnlyList<ShardRecord>> TakeShardsAsync(string owner, IReadOnlyList<ShardRecord> seen) =>
        inner.TakeShardsAsync(owner, seen);

    public Task<bool> WriteMemberAsync(string address, byte[] entry, int membersVersion) =>
        inner.WriteMemberAsync(address, entry, membersVersion);

    public Task DeleteMembersAsync(IReadOnlyList<string> addresses) => inner.DeleteMembersAsync(addresses);
}
