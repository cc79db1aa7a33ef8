using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>
/// Stores the acknowledged levels, and deletes the tasks behind the slowest cluster that shares a namespace. A level that a
/// crash forgets only has tasks sent twice.
/// </summary>
internal sealed class Trimmer(
    IReplicationStore store, NamespaceRegistry namespaces, Topology topology, TaskLog log, Feeds feeds, ILogger logger)
{
    private const int TasksPerDeletion = 5_000;
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    private readonly long[] _trimmed = new long[ShardLeases.ShardCount];

    public async Task RunAsync(CancellationToken stop)
    {
        var isFailing = false;
        for (var isUsed = false; !stop.IsCancellationRequested;)
        {
            Task news = Task.WhenAny(feeds.Acknowledged.Next, namespaces.News.Next);
            isUsed |= feeds.All.Count > 0;
            try
            {
                if (isUsed) await TrimAsync(stop);
                isFailing = false;
                await news.WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
            catch (Exception failure)
            {
                if (!isFailing && failure is not StoreUnavailableException) logger.TrimFailed(failure);
                isFailing = true;
            }

            await Task.Delay(Pause, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task TrimAsync(CancellationToken stop)
    {
        await feeds.KnowLevelsAsync();

        // Read before the namespaces are. A cluster that joins one later copies what these tasks hold.
        var readable = log.Held().ConvertAll(held => new ShardLevel(held.Lease.Shard, held.Readable));
        foreach (var feed in feeds.All) await SaveAsync(feed, readable.Select(level => level.Shard));
        var awaited = namespaces.All.Where(space => space.IsReplicated).SelectMany(space => space.Clusters)
            .Except([topology.Name])
            .Select(name => feeds.All.FirstOrDefault(feed => feed.Name == name))
            .ToList();
        var behind = readable
            .Select(end => end with { Level = awaited.Select(feed => feed?.Saved[end.Shard] ?? 0).Append(end.Level).Min() })
            .Where(level => level.Level > _trimmed[level.Shard])
            .ToList();
        if (behind.Count == 0) return;
        while (await store.DeleteTasksAsync(behind, TasksPerDeletion) == TasksPerDeletion)
        {
            // Steps get their turn at the database in between.
            await Task.Delay(Pause / 100, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (stop.IsCancellationRequested) return;
        }

        foreach (var (shard, level) in behind) _trimmed[shard] = level;
    }

    private async Task SaveAsync(Feed feed, IEnumerable<int> shards)
    {
        var acks = shards.Select(shard => new AckRow(feed.ClusterId, shard, feed.Cache.LevelOf(shard)))
            .Where(ack => ack.Level > feed.Saved[ack.Shard])
            .ToList();
        if (acks.Count > 0) await store.WriteAcksAsync(acks);
        foreach (var ack in acks) feed.Saved[ack.Shard] = ack.Level;
    }
}
