using System.Net;
using Sostenuto.Cluster;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Tests.Support;

/// <summary>
/// A cluster in this process. The client calls one node and workers another. They all use one store object, so that a test
/// can count and fail commits whichever node makes them.
/// </summary>
internal sealed class ThreeNodes(PostgresDatabase database) : Deployment
{
    // No node dies here, however long a busy machine keeps it waiting.
    private static readonly ClusterPlan Patient = new() { Beat = TimeSpan.FromSeconds(30) };

    private readonly IPEndPoint[] _endpoints = [.. Enumerable.Range(0, 3).Select(_ => Ports.Loopback())];
    private readonly List<ServerNode> _nodes = [];
    private WatchedStore _store;

    public override string ClientAddress => $"{_endpoints[0]}";

    public override string WorkerAddress => $"{_endpoints[1]}";

    public override WatchedStore Store => _store;

    public override async Task StartAsync(ServerPlan plan)
    {
        var postgres = await Task.Run(database.Open);
        _store = new(postgres, database) { Users = _endpoints.Length };
        foreach (var endpoint in _endpoints)
        {
            var cluster = Patient with { Listening = Ports.Loopback() };
            _nodes.Add(new(plan with
            {
                Endpoint = endpoint,
                OpenStore = () => _store,
                OpenCluster = (_, self) => new ClusterNode(postgres, cluster, self, plan.Logging),
            }));
            await Task.Run(_nodes[^1].StartAsync);
        }
    }

    public override async Task StopAsync()
    {
        await Task.WhenAll(_nodes.Select(node => node.DisposeAsync().AsTask()));
        _nodes.Clear();
    }

    public override void Configure(IReadOnlyList<SettingValue> values) =>
        _nodes.ForEach(node => node.Settings.ReplaceFileValues(values));

    public override async ValueTask DisposeAsync()
    {
        // One by one, because a silo whose neighbours stop with it waits seconds for them.
        foreach (var node in _nodes) await node.DisposeAsync();
        database.Dispose();
    }
}
