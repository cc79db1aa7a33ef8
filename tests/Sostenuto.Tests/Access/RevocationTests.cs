namespace Sostenuto.Tests.Access;

public sealed class RevocationTests
{
    [ServerTheory]
    [InlineData(Deployments.Sqlite)]
    [InlineData(Deployments.ThreeNodes)]
    public async Task A_key_works_on_every_node_once_it_is_made_and_on_none_once_it_is_revoked(Deployments on)
    {
        await using var server = await GuardedServer.StartAsync(new() { Access = new() { TakesApiKeys = true } }, on);
        var key = await server.KeyAsync("shop:read");
        ITemporalClient[] clients =
            [await server.ConnectAsync(key), await server.ConnectAsync(key, address: server.Deployment.WorkerAddress)];
        foreach (var client in clients) Assert.Equal(0, (await client.CountWorkflowsAsync("")).Count);

        await server.RevokeAsync("shop-read");

        foreach (var client in clients) await RefusedAsync(Code.Unauthenticated, "revoked", () => client.CountWorkflowsAsync(""));
    }
}
