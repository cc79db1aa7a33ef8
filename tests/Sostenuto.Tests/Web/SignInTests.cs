using Sostenuto.Tests.Access;

namespace Sostenuto.Tests.Web;

[SlowTier]
public sealed class SignInTests
{
    [ServerFact]
    public async Task The_console_shows_and_does_only_what_the_key_allows_and_only_while_it_is_valid()
    {
        var endpoint = Ports.Loopback();
        await using var server =
            await GuardedServer.StartAsync(new() { Console = new(endpoint), Access = new() { TakesApiKeys = true } });
        var workflow = await new ManualWorker(await server.ConnectAsync(server.RootKey), "queue").StartAsync("order");
        await using var tab = await Chromium.OpenAsync($"http://{endpoint}");
        var run = $"/namespaces/shop/workflows/order/{workflow.ResultRunId}";

        Assert.Equal(401, (await tab.Page.APIRequest.GetAsync($"{run}/history.json")).Status);
        Assert.Equal(401, (await tab.Page.GotoAsync($"{run}/history")).Status);
        await SignInAsync("sost_wrong");
        await tab.ShowsAsync("[role=alert]", "The API key is unknown");
        await tab.LookAsync("sign-in");
        await SignInAsync(await server.KeyAsync("shop:read"));
        await tab.HasAsync("#heading a", "Download history");
        await tab.LookAsync("signed-in");
        Assert.Equal("", await tab.Page.EvaluateAsync<string>("document.cookie"));

        await tab.Page.GotoAsync($"{run}/terminate");
        await tab.PressAsync("Terminate");
        await tab.ShowsAsync("[role=alert]", "needs the role write in namespace shop");
        Assert.Equal(WorkflowExecutionStatus.Running, await workflow.StatusAsync());
        foreach (var path in (string[])["/namespaces/bank/workflows", "/namespaces/bank/task-queues", "/nodes", "/replication"])
        {
            Assert.Equal(403, (await tab.Page.GotoAsync(path)).Status);
        }

        await tab.FollowAsync("Namespaces");
        await tab.HasAsync("tbody a", "shop");
        await tab.Page.GotoAsync($"{run}/history");
        await server.RevokeAsync("shop-read");
        await tab.ShowsAsync("#stale", "has been revoked");

        await tab.Page.GotoAsync("/login");
        await tab["[name=next]"].EvaluateAsync("field => field.value = '//127.0.0.2/elsewhere'");
        await SignInAsync(server.RootKey);
        await tab.ShowsAsync("h1", "Workflows");
        await tab.PressAsync("Sign out");
        await tab.ShowsAsync("h1", "Sign in");

        async Task SignInAsync(string key)
        {
            await tab.FillAsync("API key", key);
            await tab.PressAsync("Sign in");
        }
    }
}
