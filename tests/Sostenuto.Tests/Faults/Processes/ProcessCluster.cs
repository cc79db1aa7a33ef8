#nullable enable
namespace Sostenuto.Tests.Faults.Processes;

/// <summary>Three nodes as real processes on one database. Disposing of it kills them.</summary>
internal sealed class ProcessCluster : IDisposable
{
    public const int Size = 3;

    private readonly string _program;

    /// <param name="program">The <c>sostenuto</c> executable.</param>
    /// <param name="database">A postgres:// URL on loopback.</param>
    /// <param name="logFolder">Gets a file for each node.</param>
    /// <param name="hasLinks">Whether each node's database and cluster port are reached through a <see cref="Link"/>.</param>
    public ProcessCluster(string program, string database, string logFolder, bool hasLinks)
    {
        _program = program;
        for (var number = 0; number < Size; number++)
        {
            var (url, clusterPort) = (new Uri(database), Support.Ports.Reserve());
            if (hasLinks)
            {
                DatabaseLinks.Add(new(() => url.Port));
                PeerLinks.Add(new(() => clusterPort));
            }

            string[] flags =
            [
                "--cluster-ip", "127.0.0.1", "--cluster-port", $"{clusterPort}",
                "--cluster-advertise", $"127.0.0.1:{(hasLinks ? PeerLinks[number].Port : clusterPort)}",
                // The loads retry without end, so that no number of faults can exhaust them.
                "--dynamic-config-value", "retry.exemptions=['*']",
            ];
            var reached = hasLinks ? new UriBuilder(url) { Port = DatabaseLinks[number].Port }.ToString() : database;
            Nodes.Add(new(program, reached, Path.Combine(logFolder, $"node-{number}.log"), Support.Ports.Reserve(), flags));
        }
    }

    public List<NodeProcess> Nodes { get; } = [];

    public List<Link> DatabaseLinks { get; } = [];

    /// <summary>Each is in front of its node, and so carries the connections that the other nodes opened.</summary>
    public List<Link> PeerLinks { get; } = [];

    public Task StartAsync(CancellationToken limit)
    {
        Nodes.ForEach(node => node.Start());
        return UntilReadyAsync(limit);
    }

    public Task UntilReadyAsync(CancellationToken limit) => Task.WhenAll(Nodes.Select(node => node.UntilReadyAsync(limit)));

    /// <summary>Waits until every node is ready and has its share of the shards.</summary>
    public async Task<ShardMap> UntilSpreadAsync(CancellationToken limit)
    {
        while (true)
        {
            await UntilReadyAsync(limit);
            var map = await ShardMap.ReadAsync(_program, Nodes[0].Address);
            if (map.IsSpreadOver(Nodes)) return map;
            await Task.Delay(200, limit);
        }
    }

    public void Dispose()
    {
        foreach (var part in (IDisposable[])[.. Nodes, .. DatabaseLinks, .. PeerLinks]) part.Dispose();
    }
}
