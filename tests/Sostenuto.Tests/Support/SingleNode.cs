using System.Net;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Tests.Support;

/// <summary>
/// One server in this process, which has the database to itself. On PostgreSQL the server is a cluster of one node, because the
/// executable always is.
/// </summary>
internal sealed class SingleNode(TestDatabase database) : Deployment
{
    private readonly IPEndPoint _endpoint = Ports.Loopback();
    private ServerNode _node;
    private WatchedStore _store;

    public override string ClientAddress => _endpoint.ToString();

    public override WatchedStore Store => _store;

    public override async Task StartAsync(ServerPlan plan)
    {
        _node = new(plan with
        {
            Endpoint = _endpoint,
            OpenStore = () => _store = new(database.Open(), database),
            OpenCluster = database is PostgresDatabase ? JoinCluster(plan) : null,
        });
        await Task.Run(_node.StartAsync);
        await UntilAsync(() => _store.WakeupReads > 0);
    }

    public override Task StopAsync() => _node?.DisposeAsync().AsTask() ?? Task.CompletedTask;

    public override void Configure(IReadOnlyList<SettingValue> values) => _node.Settings.ReplaceFileValues(values);

    public override async ValueTask DisposeAsync()
    {
        await StopAsync();
        database.Dispose();
    }
}
