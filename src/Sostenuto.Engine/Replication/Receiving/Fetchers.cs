using System.Collections.Concurrent;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Engine.Replication.Receiving;

/// <summary>Keeps one fetcher running for each remote cluster that is connected.</summary>
internal sealed class Fetchers(Topology topology, ShardLeases shards, Func<string, Fetcher> create)
{
    private readonly ConcurrentDictionary<RemoteCluster, Fetcher> _running = new();

    /// <summary>Why this node is not getting the cluster's tasks. Empty if it is.</summary>
    public string ProblemWith(RemoteCluster remote) =>
        remote.IsConnected ? _running.GetValueOrDefault(remote)?.Problem ?? "" : "Its connection is not enabled.";

    public Task RunAsync(CancellationToken stop)
    {
        var bell = new Bell();
        topology.Changed += bell.Ring;
        shards.Gained += () =>
        {
            foreach (var fetcher in _running.Values) fetcher.Interrupt();
        };
        return Crew.RunAsync(bell, () => topology.Remotes.Where(remote => remote.IsConnected), FetchAsync, stop);
    }

    private async Task FetchAsync(RemoteCluster remote, CancellationToken stop)
    {
        var fetcher = _running[remote] = create(remote.Name);
        await fetcher.RunAsync(stop);
        _running.TryRemove(remote, out _);
    }
}
