using System.Net;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Tests.Support;

/// <summary>
/// A cluster in this process. The client calls one node and workers another. They all use one store object, so that a test
/// can count and fail commits whichever node makes them.
/// </summary>
internal sealed class ThreeNodes(PostgresDatabase database) : Deployment
{
    private readonly IPEndPoint[] _endpoints = [.. Enumerable.Range(0, 3).Select(_ => Ports.Loopback())];
    private readonly List<ServerNode> _nodes = [];
    private WatchedStore _store;

    public override string ClientAddress => $"{_endpoints[0]}";

    public override string WorkerAddress => $"{_endpoints[1]}";

    public override WatchedStore Store => _store;

    public override async Task StartAsync(ServerPlan plan)
    {
        _store = new(await Task.Run(database.Open), database) { Users = _endpoints.Length };
        foreach (var endpoint in _endpoints)
        {
            _nodes.Add(new(plan with { Endpoint = endpoint, OpenStore = () => _store, OpenCluster = JoinCluster(plan) }));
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
