using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Receiving;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Replication.Sending;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Status;

/// <summary>Says how far behind each other cluster is, and where each global namespace stands.</summary>
internal sealed class StatusCalls(
    Topology topology,
    NamespaceRegistry namespaces,
    TaskLog log,
    Feeds feeds,
    Fetchers fetchers,
    IReplicationStore store,
    Router router,
    TimeProvider clock)
{
    public void Open() => router.Serve<DescribeRemotes, GetReplicationStatusResponse>(
        Manner.Repeatable, async (_, _) => new() { Remotes = { await DescribeHereAsync() } });

    public async Task<GetReplicationStatusResponse> GetAsync(GetReplicationStatusRequest _, Caller caller)
    {
        var nodes = await Task.WhenAll(router.ByOwner(Enumerable.Range(0, ShardLeases.ShardCount)).Select(shards =>
            router.CallShardAsync<DescribeRemotes, GetReplicationStatusResponse>(shards[0], new(), caller)));
        var remotes = nodes.SelectMany(node => node.Remotes).GroupBy(r => r.Cluster, (_, ofNodes) => ofNodes.Aggregate(Add));
        return new()
        {
            Cluster = topology.Name,
            Remotes = { remotes.OrderBy(remote => remote.Cluster, StringComparer.Ordinal) },
            Namespaces = { namespaces.All.Where(space => space is { IsGlobal: true, IsDeleted: false }).Select(Describe) },
        };
    }

    /// <summary>For this node's shards. The lag is counted in the store, so it holds across restarts.</summary>
    public async Task<List<RemoteStatus>> DescribeHereAsync()
    {
        var described = new List<RemoteStatus>();
        if (topology.Remotes.Count == 0) return described;
        await feeds.KnowLevelsAsync();
        var deadLetters = (await store.CountDeadLettersAsync(namespaceId: null)).ToDictionary();
        foreach (var remote in topology.Remotes)
        {
            if (feeds.Find(Guid.Parse(remote.Id)) is not { } feed) continue;
            var behind = (namespaces.All.Any(space => space.IsSharedWith(feed.Name)) ? log.Held() : [])
                .Where(held => feed.Cache.LevelOf(held.Lease.Shard) < held.Last)
                .Select(held => new ShardLevel(held.Lease.Shard, feed.Cache.LevelOf(held.Lease.Shard)))
                .ToList();
            var (tasks, oldestAt) = behind.Count == 0 ? default : await store.MeasureTasksAsync(behind);
            described.Add(new()
            {
                Cluster = remote.Name,
                Address = remote.Address,
                LagTasks = tasks,
                LagSeconds = tasks == 0 ? 0 : Math.Max(Micros.Of(clock.GetUtcNow()) - oldestAt, 0) / (double)Micros.Second,
                CacheHits = feed.Hits,
                CacheMisses = feed.Misses,
                Resends = feed.Resends,
                BatchSize = feed.BatchSize,
                DeadLetters = deadLetters.GetValueOrDefault(remote.Name),
                Problem = fetchers.ProblemWith(remote),
            });
        }

        return described;
    }

    private static RemoteStatus Add(RemoteStatus one, RemoteStatus other) => new(one)
    {
        LagTasks = one.LagTasks + other.LagTasks,
        LagSeconds = Math.Max(one.LagSeconds, other.LagSeconds),
        CacheHits = one.CacheHits + other.CacheHits,
        CacheMisses = one.CacheMisses + other.CacheMisses,
        Resends = one.Resends + other.Resends,
        BatchSize = Math.Max(one.BatchSize, other.BatchSize),
        Problem = one.Problem is "" ? other.Problem : one.Problem,
    };

    private NamespaceStatus Describe(Namespace space) => new()
    {
        Name = space.Name,
        State = !space.Clusters.Contains(topology.Name) ? "removed"
            : space.IsHandingOver ? "handing over"
            : space.IsActive ? "active"
            : space.Record.Standing.CopiesOwed > 0 ? "copying"
            : "standby",
        ActiveCluster = space.ActiveCluster,
        FailoverVersion = space.FailoverVersion,
        Clusters = { space.Clusters },
    };
}
