using System.Collections.Concurrent;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Engine.Replication.Receiving;

/// <summary>Keeps one fetcher running for each remote cluster that is connected.</summary>
internal sealed class Fetchers(Topology topology, ShardLeases shards, Func<string, Fetcher> create)
{
    private readonly ConcurrentDictionary<RemoteCluster, Running> _running = new();

    /// <summary>Why this node is not getting the cluster's tasks. Empty if it is.</summary>
    public string ProblemWith(RemoteCluster remote) =>
        remote.IsConnected ? _running.GetValueOrDefault(remote)?.Fetcher.Problem ?? "" : "Its connection is not enabled.";

    public async Task RunAsync(CancellationToken stop)
    {
        var bell = new Bell();
        topology.Changed += bell.Ring;
        shards.Gained += () =>
        {
            foreach (var running in _running.Values) running.Fetcher.Interrupt();
        };
        while (!stop.IsCancellationRequested)
        {
            await FollowAsync([.. topology.Remotes.Where(remote => remote.IsConnected)]);
            await bell.WaitAsync(Timeout.InfiniteTimeSpan, stop);
        }

        await FollowAsync([]);
    }

    private async Task FollowAsync(List<RemoteCluster> wanted)
    {
        foreach (var (remote, running) in _running.Where(entry => !wanted.Contains(entry.Key)))
        {
            _running.TryRemove(remote, out _);
            await running.Stop.CancelAsync();
            await running.Loop;
            running.Stop.Dispose();
        }

        foreach (var remote in wanted.Except(_running.Keys))
        {
            var (fetcher, stop) = (create(remote.Name), new CancellationTokenSource());
            _running[remote] = new(fetcher, stop, Task.Run(() => fetcher.RunAsync(stop.Token)));
        }
    }

    private sealed record Running(Fetcher Fetcher, CancellationTokenSource Stop, Task Loop);
}
