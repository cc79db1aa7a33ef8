using Grpc.Health.V1;
using Grpc.Net.Client;
using Sostenuto.Cluster;
using Sostenuto.Engine.Routing;
using Sostenuto.Server.Hosting;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Tests.Clusters;

/// <summary>A node in this process, with a store of its own and a client that calls only it.</summary>
internal sealed class TestNode : IAsyncDisposable
{
    private readonly ServerNode _server;

    private TestNode(PostgresDatabase database, ServerPlan plan, ClusterPlan cluster) => _server = new(plan with
    {
        OpenStore = () =>
        {
            var postgres = database.Open();
            Link = new(postgres);
            return Store = new(postgres, database);
        },
        OpenCluster = (_, self) => new ClusterNode(Link, cluster, self, plan.Logging),
    });

    public WatchedStore Store { get; private set; }

    public ClusterStoreLink Link { get; private set; }

    public ITemporalClient Client { get; private set; }

    public string Address => _server.LocalAddress;

    public static async Task<TestNode> StartAsync(PostgresDatabase database, ServerPlan plan, ClusterPlan cluster)
    {
        var node = new TestNode(database, plan, cluster);
        await Task.Run(node._server.StartAsync);
        node.Client = await TemporalClient.ConnectAsync(new(node.Address));
        return node;
    }

    public static async Task<bool> IsServingAsync(string address, string service)
    {
        using var channel =
            GrpcChannel.ForAddress($"http://{address}", new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });
        var health = await new Health.HealthClient(channel).CheckAsync(new() { Service = service });
        return health.Status == HealthCheckResponse.Types.ServingStatus.Serving;
    }

    public ManualWorker Worker(string queue) => new(Client, queue);

    public async Task<GetClusterStatusResponse> StatusAsync()
    {
        using var grpc = new RawGrpc(Address);
        return GetClusterStatusResponse.Parser.ParseFrom(
            await grpc.SendAsync(AdminService.Name, "GetClusterStatus", [], default));
    }

    public async Task<NodeStatus> OwnStatusAsync() => (await StatusAsync()).Nodes.SingleOrDefault(n => n.ApiAddress == Address);

    /// <summary>A workflow id or queue name that belongs to this node.</summary>
    public async Task<string> OwnNameAsync(string prefix)
    {
        var shards = (await OwnStatusAsync()).Shards;
        return Enumerable.Range(0, 10_000).Select(n => $"{prefix} {n}")
            .First(name => shards.Contains(Engine.Shards.ShardLeases.ShardOf(name)));
    }

    public ValueTask DisposeAsync()
    {
        Link?.Heal();
        return _server.DisposeAsync();
    }
}
