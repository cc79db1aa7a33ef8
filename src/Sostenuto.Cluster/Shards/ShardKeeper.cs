using Microsoft.Extensions.Logging;
using Sostenuto.Cluster.Membership;
using Sostenuto.Engine;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Cluster.Shards;

/// <summary>Keeps the engine's leases in line with the cluster: gives up what others have taken, and takes its part.</summary>
internal sealed class ShardKeeper
{
    // While commits fail and heartbeats do not, each retake would at once lead to another.
    private static readonly TimeSpan RetakePause = TimeSpan.FromMilliseconds(500);

    private readonly Bell _bell = new();
    private readonly IClusterStore _store;
    private readonly ClusterWatch _watch;
    private readonly WorkflowEngine _engine;
    private readonly ILogger _logger;

    public ShardKeeper(IClusterStore store, ClusterWatch watch, WorkflowEngine engine, ILogger logger)
    {
        (_store, _watch, _engine, _logger) = (store, watch, engine, logger);
        watch.Looked += Follow;
        watch.LostTouch += engine.Shards.LoseAll;
        engine.Shards.Lost += _bell.Ring;
        engine.Shards.Gained += engine.Queues.ReadAllAgain;
    }

    public async Task RunAsync(CancellationToken stop)
    {
        var isFailing = false;
        while (!stop.IsCancellationRequested)
        {
            try
            {
                if (await TakeAsync()) await Task.Delay(RetakePause, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                isFailing = false;
            }
            catch (Exception failure)
            {
                // The next heartbeat rings.
                if (!isFailing) _logger.TakeFailed(failure.Message);
                isFailing = true;
            }

            await _bell.WaitAsync(Timeout.InfiniteTimeSpan, stop);
        }
    }

    /// <summary>Returns whether it has had to take any of its own shards again.</summary>
    public async Task<bool> TakeAsync()
    {
        var view = _watch.View;
        if (view.Find(_watch.Self) is not { Answers: true, Address: var self } || !_watch.ReachesDatabase) return false;

        // A shard of its own that it does not hold had a commit in doubt. A new epoch settles that commit.
        var wanted = ShardSpread.ToTake(view, self);
        var doubted = view.Shards.Where(shard => shard.Owner == self && _engine.Shards.Find(shard.Shard) is null).ToList();
        wanted.AddRange(doubted);
        if (wanted.Count == 0) return false;

        if (await _store.TakeShardsAsync(self, wanted) is [_, ..] taken)
        {
            // The last owner may have stopped writing for a graceful failover, of which this node must know before it writes.
            await _engine.Router.LookAgainAsync();
            _engine.Shards.Gain(taken);
            var held = _engine.Shards.Held.Length;
            _logger.ShardsTaken(taken.Count, held);
            _ = _engine.Router.TellPeersAsync(new LookAgain());
        }

        await _watch.LookAsync();
        return doubted.Count > 0;
    }

    private void Follow(ClusterView before)
    {
        var view = _watch.View;
        var isMember = view.Find(_watch.Self) is { State: not MemberState.Gone };

        // The view may be older than a lease, so only a greater epoch tells of a loss.
        foreach (var lease in _engine.Shards.Held.Where(lease => !isMember || view.Shards[lease.Shard].Epoch > lease.Epoch))
        {
            _engine.Shards.Lose(lease);
        }

        // The shard's last owner may have stored tasks, and not lived to tell their queues.
        if (view.Epochs != before.Epochs) _engine.Queues.ReadAllAgain();
        _bell.Ring();
    }
}
