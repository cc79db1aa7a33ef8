using Sostenuto.Engine.Replication;
using Temporalio.Api.Replication.V1;

namespace Sostenuto.Tests.Access;

/// <summary>Two clusters that each ask for mutual TLS and for a key.</summary>
public sealed class PeerTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly TestClock _clock = new();
    private readonly TestAuthority _authority;

    public PeerTests() => _authority = new(_folder, "authority");

    public void Dispose() => _folder.Dispose();

    private Task<GuardedServer> StartAsync(string name, int version)
    {
        var (certificate, key) = _authority.Issue();
        File.WriteAllText(_folder.File(name), "# No keys yet.\n");
        return GuardedServer.StartAsync(new()
        {
            Identity = new(name, version),
            Clock = _clock,
            Access = new()
            {
                Tls = new(certificate, key, _authority.Path),
                TakesApiKeys = true,
                PeerKeysFile = _folder.File(name),
                PeerAuthorityFile = _authority.Path,
            },
        });
    }

    private async Task<ITemporalClient> ConnectAsync(GuardedServer server, string key, string space = "default")
    {
        var (certificate, privateKey) = _authority.Issue();
        return await TemporalClient.ConnectAsync(new(server.Address)
        {
            Namespace = space,
            ApiKey = key,
            Tls = new()
            {
                ServerRootCACert = File.ReadAllBytes(_authority.Path),
                ClientCert = File.ReadAllBytes(certificate),
                ClientPrivateKey = File.ReadAllBytes(privateKey),
            },
        });
    }

    private async Task AddAsync(GuardedServer server, GuardedServer other) =>
        await (await ConnectAsync(server, server.RootKey)).OperatorService.AddOrUpdateRemoteClusterAsync(
            new() { FrontendAddress = $"https://{other.Address}", EnableRemoteClusterConnection = true });

    private void ListKey(string cluster, string address, string key)
    {
        File.WriteAllText(_folder.File(cluster), $"{address}  {key}  # The other cluster.\r\n");
        _clock.Advance(Seconds(5));
    }

    [ServerFact]
    public async Task They_replicate_and_forward_under_their_own_keys_and_not_without()
    {
        await using var east = await StartAsync("east", 1);
        await using var west = await StartAsync("west", 2);
        var (forEast, forWest) = (await west.KeyAsync("temporal-system:peer"), await east.KeyAsync("temporal-system:peer"));

        ListKey("east", $"https://{east.Address}", forEast);
        await RefusedAsync(Code.Unavailable, "needs an API key", () => AddAsync(east, west));
        ListKey("east", $"https://{west.Address}", await west.KeyAsync("temporal-system:write"));
        await RefusedAsync(Code.Unavailable, "temporal-system:peer", () => AddAsync(east, west));

        ListKey("east", $"https://{west.Address}", forEast);
        ListKey("west", $"https://{east.Address}", forWest);
        await Task.WhenAll(AddAsync(east, west), AddAsync(west, east));
        ClusterReplicationConfig[] both = [new() { ClusterName = "east" }, new() { ClusterName = "west" }];
        await (await ConnectAsync(east, east.RootKey)).WorkflowService.UpdateNamespaceAsync(
            new() { Namespace = "default", ReplicationConfig = new() { Clusters = { both } } });

        // East knows neither of these keys.
        var writer = await ConnectAsync(west, await west.KeyAsync("default:write"));
        var reader = await ConnectAsync(west, await west.KeyAsync("default:read"));
        await new ManualWorker(writer, "queue").StartAsync();
        await UntilAsync(async () => (await reader.CountWorkflowsAsync("")).Count == 1);
        await RefusedAsync(Code.PermissionDenied, "'default-read'", () => reader.GetWorkflowHandle("workflow").TerminateAsync());

        var ofLocal = await ConnectAsync(east, forWest, "shop");
        await RefusedAsync(Code.PermissionDenied, "namespace shop", () => new ManualWorker(ofLocal, "queue").StartAsync());
        var root = (await ConnectAsync(east, east.RootKey)).WorkflowService;
        var local = (await root.DescribeNamespaceAsync(new() { Namespace = "shop" })).NamespaceInfo.Id;
        var parties =
            new Parties { CallerId = $"{west.Deployment.Store.ClusterId}", CalleeId = $"{east.Deployment.Store.ClusterId}" };
        var fetch = await Assert.ThrowsAsync<Grpc.Core.RpcException>(() => east.AdminAsync<FetchRunRequest, FetchRunResponse>(
            new() { Parties = parties, NamespaceId = local, WorkflowId = "workflow" }, Server.Rpc.ReplicationService.Name));
        Assert.Contains("is not found", fetch.Status.Detail);

        await east.RevokeAsync("temporal-system-peer");
        await new ManualWorker(await ConnectAsync(east, east.RootKey), "queue").StartAsync("ends the poll in flight");
        await UntilAsync(async () => (await west.AdminAsync<GetReplicationStatusRequest, GetReplicationStatusResponse>(new()))
            .Remotes.Single().Problem.Contains("revoked"));
    }
}
