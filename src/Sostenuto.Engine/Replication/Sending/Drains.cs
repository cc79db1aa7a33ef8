using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>
/// Waits until every shard's owner knows the namespace as it is stored now, has ended the turns that began before it did, and
/// has had all that they wrote acknowledged.
/// </summary>
internal sealed class Drains
{
    private readonly TaskLog _log;
    private readonly Feeds _feeds;
    private readonly WorkflowSlots _slots;
    private readonly ShardLeases _shards;
    private readonly Router _router;

    public Drains(TaskLog log, Feeds feeds, WorkflowSlots slots, ShardLeases shards, Router router)
    {
        (_log, _feeds, _slots, _shards, _router) = (log, feeds, slots, shards, router);
        router.Serve<Drain, Drained>(Manner.Waits | Manner.Repeatable, DrainHereAsync);
    }

    /// <summary>Without a cluster it waits only for the commits. Returns false if patience ends first.</summary>
    public async Task<bool> DrainAsync(Namespace space, RemoteCluster? to, CancellationToken patience)
    {
        var left = Enumerable.Range(0, ShardLeases.ShardCount).ToHashSet();
        while (left.Count > 0 && !patience.IsCancellationRequested)
        {
            var replies = await Task.WhenAll(_router.ByOwner(left).Select(shards => _router.CallShardAsync<Drain, Drained>(
                shards[0],
                new() { NamespaceId = space.Record.Id, ClusterId = to?.Id ?? "", Shards = { shards } },
                new(patience, patience))));
            left.ExceptWith(replies.SelectMany(reply => reply.Shards));
        }

        return left.Count == 0;
    }

    private async Task<Drained> DrainHereAsync(Drain request, Caller caller)
    {
        var (arrival, logs) = (_shards.Moment(), _log.Held(request.Shards));
        await _router.LookAgainAsync();
        var turns = _slots.AwaitTurnsAsync(Guid.Parse(request.NamespaceId));
        await turns.WaitAsync(caller.Patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!turns.IsCompleted) return new();
        if (request.ClusterId is not "" && !await AwaitAcksAsync(_feeds.Require(request.ClusterId), logs, caller.Patience))
        {
            return new();
        }

        // A shard that has moved may have been written to since, and must be drained by its new owner.
        var leases = logs.ConvertAll(log => log.Lease);
        var isOurs = await Task.WhenAll(leases.Select(async lease =>
            (!_shards.AreShared || await _shards.ConfirmAsync(lease, arrival)) && !lease.Lost.IsCancellationRequested));
        return new() { Shards = { leases.Where((_, index) => isOurs[index]).Select(lease => lease.Shard) } };
    }

    private async Task<bool> AwaitAcksAsync(Feed feed, List<ShardLog> logs, CancellationToken patience)
    {
        var marks = logs.ConvertAll(log => (log.Lease, log.Last));
        while (!patience.IsCancellationRequested)
        {
            var news = _feeds.Acknowledged.Next;
            marks.RemoveAll(mark => mark.Lease.Lost.IsCancellationRequested || feed.Cache.LevelOf(mark.Lease.Shard) >= mark.Last);
            if (marks.Count == 0) return true;
            using var either = CancellationTokenSource.CreateLinkedTokenSource(patience, marks[0].Lease.Lost);
            await news.WaitAsync(either.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return false;
    }
}
