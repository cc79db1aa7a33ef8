using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Sostenuto.Tests.Web;

[SlowTier]
public sealed class MountedConsoleTests : IAsyncLifetime
{
    private readonly TempFolder _folder = new();
    private readonly string _url = $"http://{Ports.Loopback()}";
    private WebApplication _app;

    public async ValueTask InitializeAsync()
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.Services.AddSostenuto(options => options.Database = _folder.Database).AddAuthorization();
        builder.Services.AddDataProtection().PersistKeysToFileSystem(new(_folder.Path));
        builder.Services.AddAuthentication().AddCookie();
        _app = builder.Build();
        _app.Urls.Add(_url);
        _app.MapGet("/enter", http => http.SignInAsync(new(new ClaimsIdentity("test"))));
        _app.MapGroup("/admin").MapSostenutoConsole("/flows/");
        _app.MapSostenutoConsole("/status", readOnly: true).RequireAuthorization();
        await Task.Run(() => _app.StartAsync());
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
        _folder.Dispose();
    }

    [ServerFact]
    public async Task It_works_under_the_applications_path_and_can_be_read_only()
    {
        var workflow = await new ManualWorker(_app.Services.GetRequiredService<ITemporalClient>(), "queue").StartAsync("a/b");
        await using var tab = await Chromium.OpenAsync(_url);

        await tab.Page.GotoAsync("/enter");
        await tab.Page.GotoAsync($"/status/namespaces/default/workflows/a%2Fb/{workflow.ResultRunId}/terminate");
        await tab.PressAsync("Terminate");
        await tab.ShowsAsync("[role=alert]", "needs the role write");

        await tab.Page.GotoAsync("/admin/flows");
        await tab.FollowAsync("a/b");
        await tab.FollowAsync("Terminate");
        await tab.PressAsync("Terminate");
        await tab.ShowsAsync("h1 .badge", "Terminated");
    }

    [ServerFact]
    public async Task It_is_for_this_machine_only_until_the_application_guards_it()
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false });
        Assert.Equal(200, await StatusAsync("/admin/flows/nodes", "Host", "localhost"));
        Assert.Equal(403, await StatusAsync("/admin/flows/nodes", "Host", "shop.test"));
        Assert.Equal(403, await StatusAsync("/admin/flows/nodes", "X-Forwarded-For", "127.0.0.2"));

        Assert.Equal(302, await StatusAsync("/status/nodes", "Host", "shop.test"));
        await StatusAsync("/enter", "Host", "shop.test");
        Assert.Equal(200, await StatusAsync("/status/nodes", "Host", "shop.test"));

        async Task<int> StatusAsync(string path, string header, string value)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, _url + path) { Headers = { { header, value } } };
            return (int)(await http.SendAsync(request)).StatusCode;
        }
    }
}
