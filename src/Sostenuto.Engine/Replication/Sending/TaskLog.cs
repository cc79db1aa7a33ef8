using System.Runtime.CompilerServices;
using Sostenuto.Engine.Commits;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>Commits steps together with their replication tasks, and puts those into the caches of the other clusters.</summary>
internal sealed class TaskLog(GroupCommitter committer, ShardLeases shards, Feeds feeds)
{
    private readonly ConditionalWeakTable<ShardLease, ShardLog> _byLease = [];

    /// <summary>Flashes when more can be read.</summary>
    public Beacon News { get; } = new();

    public List<ShardLog> Held(IEnumerable<int> wanted) => [.. wanted.Select(shards.Find).OfType<ShardLease>().Select(Of)];

    public List<ShardLog> Held() => [.. shards.Held.Select(Of)];

    public async Task CommitAsync(ShardLease lease, StepWrite step, OutgoingTask task)
    {
        var log = Of(lease);
        var (id, commit) =
            log.Append(id => committer.CommitAsync(step with { ReplicationTask = new(id, task.CreatedAt, task.Row) }));
        await commit.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (commit.IsCompletedSuccessfully) feeds.Share(task.Namespace, lease, id, task.Message);

        // A commit in doubt may yet reach a shared store, so nobody may read past it until the shard has been taken again.
        if (!(commit.Exception?.InnerException is StoreUnavailableException && shards.AreShared)) log.Settle(id);
        News.Flash();
        await commit;
    }

    private ShardLog Of(ShardLease lease) => _byLease.GetValue(lease, static lease => new(lease));
}
