using System.Net;
using Sostenuto.Cli.Output;
using Sostenuto.Engine;
using Sostenuto.Server.Hosting;
using Sostenuto.Sqlite;

namespace Sostenuto.Cli.Serving;

internal static class ServerRun
{
    /// <summary>Serves from <paramref name="database"/>, or from memory if that is null, until SIGTERM or Ctrl+C.</summary>
    public static async Task<int> ServeAsync(
        ServerPlan plan, string? database, IEnumerable<string> warnings, CancellationToken stop)
    {
        var path = database is null ? null : FullPath(database);
        await using (var node = new ServerNode(path is null ? plan : plan with { OpenStore = () => SqliteStore.Open(path) }))
        {
            await node.StartAsync();
            Terminal.Say($"Sostenuto listens on {node.Endpoint}");
            Terminal.Say(path is null ? "It stores in memory: everything is lost when it stops" : $"It stores in {path}");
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

    private static string FullPath(string database)
    {
        if (string.IsNullOrWhiteSpace(database)) throw new StartupException("The name of the database file is empty.");
        // Not repeated in the message: a URL may hold a password.
        if (database.Contains("://", StringComparison.Ordinal))
        {
            throw new StartupException("The database must be the path of a SQLite file, not a URL.");
        }
        if (database == ":memory:")
        {
            throw new StartupException("For a server in memory, run 'sostenuto server start-dev' without a file.");
        }
        return Path.GetFullPath(database);
    }
}
