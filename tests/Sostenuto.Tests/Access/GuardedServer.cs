using Sostenuto.Engine.Access;
using Sostenuto.Server.Access;
using Sostenuto.Server.Hosting;
using Sostenuto.Server.Remotes;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Tests.Access;

/// <summary>A server that asks for credentials, with the namespaces shop and bank, and one key that may do anything.</summary>
internal sealed class GuardedServer(Deployment deployment, ServerPlan plan) : IAsyncDisposable
{
    public Deployment Deployment => deployment;

    public string Address => deployment.ClientAddress;

    public string RootKey { get; private set; }

    public static async Task<GuardedServer> StartAsync(ServerPlan plan, Deployments on = Deployments.Sqlite)
    {
        var server = new GuardedServer(await Deployment.NewAsync(on), plan with { Namespaces = ["shop", "bank"] });
        await server.BeginAsync();
        return server;
    }

    public async Task<TResponse> AdminAsync<TRequest, TResponse>(TRequest request, string service = AdminService.Name)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        var tls = plan.Access.Tls is { } files && RootKey is not null ? TlsIdentity.Load(files, files.ClientAuthority) : null;
        using var channel = Channels.Open(Address, tls?.AsClient());
        return await channel.CallAsync<TRequest, TResponse>(
            service, request, default(Grpc.Core.CallOptions).WithCredential(RootKey));
    }

    public async Task<string> KeyAsync(params string[] permissions) =>
        (await AdminAsync<CreateApiKeyRequest, CreateApiKeyResponse>(
            new() { Name = string.Join('.', permissions).Replace(':', '-'), Permissions = { permissions } })).Key;

    public Task RevokeAsync(string name) => AdminAsync<RevokeApiKeyRequest, RevokeApiKeyResponse>(new() { Name = name });

    public async Task<ITemporalClient> ConnectAsync(string credential, string space = "shop", string address = null) =>
        await TemporalClient.ConnectAsync(
            new(address ?? Address) { Namespace = space, ApiKey = credential, Tls = new() { Disabled = true } });

    public ValueTask DisposeAsync() => deployment.DisposeAsync();

    /// <summary>The first key is made before the door is shut, so it has also survived a restart.</summary>
    private async Task BeginAsync()
    {
        await deployment.StartAsync(plan with { Access = new() });
        RootKey = (await AdminAsync<CreateApiKeyRequest, CreateApiKeyResponse>(
            new() { Name = "root", Permissions = { "temporal-system:admin" } })).Key;
        await deployment.StopAsync();
        await deployment.StartAsync(plan);
    }
}
