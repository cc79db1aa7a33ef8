using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>A feed for each remote cluster, and the levels that they have acknowledged.</summary>
internal sealed class Feeds
{
    private readonly IReplicationStore _store;
    private readonly SharedWork _loads;
    private volatile Feed[] _all = [];
    private long _changes;
    private long _loadedChanges = -1;

    public Feeds(Topology topology, IReplicationStore store, ShardLeases shards, LiveSettings settings)
    {
        (_store, _loads) = (store, new(LoadAsync));
        topology.Changed += () =>
        {
            _all = [.. topology.Remotes.Select(remote => Find(Guid.Parse(remote.Id)) ?? new(remote, settings))];
            Interlocked.Increment(ref _changes);
        };
        shards.Gained += () => Interlocked.Increment(ref _changes);
        shards.Lost += () =>
        {
            foreach (var shard in Enumerable.Range(0, ShardLeases.ShardCount).Where(shard => shards.Find(shard) is null))
            {
                foreach (var feed in _all) feed.Cache.Evict(shard, long.MaxValue);
            }
        };
    }

    public IReadOnlyList<Feed> All => _all;

    /// <summary>Flashes when a level has risen.</summary>
    public Beacon Acknowledged { get; } = new();

    public Feed? Find(Guid clusterId) => Array.Find(_all, feed => feed.ClusterId == clusterId);

    public Feed Require(string clusterId) =>
        Find(Guid.Parse(clusterId)) ?? throw RefusalException.Unmet("The remote cluster has just been removed.");

    public void Share(Namespace space, ShardLease lease, long id, ByteString message)
    {
        if (lease.Lost.IsCancellationRequested) return;
        foreach (var feed in _all) feed.Cache.TryPut(lease.Shard, id, space.IsSharedWith(feed.Name) ? message : ByteString.Empty);
    }

    /// <summary>Reads the levels that an earlier owner has stored, if shards or clusters have come since it last did.</summary>
    public Task KnowLevelsAsync() =>
        Volatile.Read(ref _loadedChanges) == Volatile.Read(ref _changes) ? Task.CompletedTask : _loads.NextAsync();

    private async Task LoadAsync()
    {
        var changes = Volatile.Read(ref _changes);
        foreach (var (clusterId, shard, level) in await _store.ReadAcksAsync())
        {
            if (Find(clusterId) is not { } feed) continue;
            feed.Cache.Acknowledge(shard, level);
            feed.Saved[shard] = level;
        }

        Volatile.Write(ref _loadedChanges, changes);
    }
}
