using System.Net;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Tests.Web;

/// <summary>Gives each test a server with its console. Of several nodes, the first has that port.</summary>
[UsuallyOn(Deployments.Sqlite)]
public abstract class ConsoleTest : ServerTest
{
    protected const string Workflows = "/namespaces/default/workflows";

    private readonly IPEndPoint _endpoint = Ports.Loopback();

    protected string Url => $"http://{_endpoint}";

    internal override ServerPlan Adjust(ServerPlan plan) =>
        plan with { Console = new(_endpoint) { MayTakeAnotherPort = true, Hosts = ["console.test"] } };

    internal async Task<Tab> OpenAsync(string path)
    {
        var tab = await Chromium.OpenAsync(Url);
        await tab.Page.GotoAsync(path);
        return tab;
    }
}
