using System.Net;
using Sostenuto.Cli.Output;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Cli.Serving;

internal static class ServerRun
{
    /// <summary>Serves until SIGTERM or Ctrl+C.</summary>
    public static async Task<int> ServeAsync(
        ServerPlan plan, Database database, IEnumerable<string> warnings, CancellationToken stop)
    {
        await using (var node = new ServerNode(database.Complete(plan)))
        {
            await node.StartAsync();
            Terminal.Say($"Sostenuto listens on {node.Endpoint}");
            Terminal.Say(database.Description);
            if (!IPAddress.IsLoopback(node.Endpoint.Address))
            {
                Terminal.Warn("there is no authentication: whoever can reach this port can do anything.");
            }
            foreach (var warning in warnings) Terminal.Warn(warning);

            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Terminal.Say("Draining");
        }

        Terminal.Say("Stopped");
        return 0;
    }
}
