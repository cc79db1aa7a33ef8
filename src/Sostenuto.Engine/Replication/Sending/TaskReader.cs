using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>Fills a batch for one cluster with the tasks beyond its levels: from its cache, or else from the database.</summary>
internal sealed class TaskReader(IReplicationStore store, Feeds feeds, Hydrator hydrator, LiveSettings settings)
{
    private const int HydratedAtOnce = 16;

    public async Task<List<ShardTasks>> ReadAsync(Feed feed, IEnumerable<ShardLog> logs)
    {
        var (batch, found) = (new Batch(feed.BatchSize, settings.Server.Replication.BatchBytes), new List<ShardTasks>());
        var first = feed.NextShard;
        var behind = logs.Where(log => feed.Cache.LevelOf(log.Lease.Shard) < log.Readable);
        foreach (var log in behind.OrderBy(log => (log.Lease.Shard < first, log.Lease.Shard)).TakeWhile(_ => !batch.IsFull))
        {
            found.Add(await ReadAsync(feed, log, batch));
            feed.NextShard = log.Lease.Shard + 1;
        }

        if (found.Count > 0) feed.BatchSize = batch.NextSize;
        return found;
    }

    private async ValueTask<ShardTasks> ReadAsync(Feed feed, ShardLog log, Batch batch)
    {
        var (shard, readable) = (log.Lease.Shard, log.Readable);
        var tasks = new ShardTasks { Shard = shard, Level = feed.Cache.LevelOf(shard) };
        while (tasks.Level < readable && !batch.IsFull)
        {
            if (feed.Cache.Find(shard, tasks.Level + 1) is { } cached)
            {
                Add(tasks.Level + 1, cached, isHit: true);
                continue;
            }

            var rows = await store.ReadTasksAsync(new(shard, tasks.Level), readable, batch.TasksLeft, batch.BytesLeft);
            if (rows.Count == 0) tasks.Level = readable;
            foreach (var some in rows.Chunk(HydratedAtOnce).TakeWhile(_ => !batch.IsFull))
            {
                var messages = await Task.WhenAll(some.Select(row => FindAsync(feed, log.Lease, row)));
                foreach (var (id, message, isHit) in messages.TakeWhile(_ => !batch.IsFull)) Add(id, message, isHit);
            }
        }

        return tasks;

        void Add(long id, ByteString message, bool isHit)
        {
            tasks.Level = id;
            batch.Add(message);
            if (message.IsEmpty) return;
            tasks.Tasks.Add(message);
            feed.Count(isHit);
        }
    }

    private async Task<(long Id, ByteString Message, bool IsHit)> FindAsync(Feed feed, ShardLease lease, TaskRow row)
    {
        if (feed.Cache.Find(lease.Shard, row.Id) is { } cached) return (row.Id, cached, true);
        var (space, message) = await hydrator.HydrateAsync(row, feed.Name);
        if (space is not null) feeds.Share(space, lease, row.Id, message);
        return (row.Id, message, false);
    }
}
