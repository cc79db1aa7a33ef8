using System.Net;
using Microsoft.Extensions.Logging;
using Sostenuto.Cli.Telemetry;
using Sostenuto.Engine;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Cli.Serving;

/// <summary>A server as the executable runs it: with logs and exporters, and with word to its operator.</summary>
internal sealed record ServerRun(ServerPlan Plan, List<string> Warnings, Func<ILoggerFactory> CreateLogging)
{
    public IPEndPoint? MetricsEndpoint { get; init; }

    public bool LogsJson { get; init; }

    /// <summary>An address of the server's that other machines may reach, or null.</summary>
    public IPAddress? Exposed =>
        new[] { Plan.Endpoint, Plan.Console?.Endpoint }.Select(port => port?.Address)
            .FirstOrDefault(address => address is not null && !IPAddress.IsLoopback(address));

    /// <summary>Serves until SIGTERM or Ctrl+C. Returns the exit code.</summary>
    public async Task<int> ServeAsync(Database database, CancellationToken stop)
    {
        NativeHeap.ReturnLargeBlocks();
        using var logging = CreateLogging();
        var logger = logging.CreateLogger("Sostenuto");
        using var exporters = new Exporters(servesPrometheus: MetricsEndpoint is not null, logger);
        var metrics = MetricsEndpoint is null ? null : new MetricsPlan(MetricsEndpoint, exporters.UsePrometheus);
        await using (var node = new ServerNode(database.Complete(Plan with { Logging = logging, Metrics = metrics })))
        {
            await node.StartAsync();
            Terminal.Say($"Sostenuto listens on {node.Endpoint}");
            if (node.Ports.Console is { } console) Terminal.Say($"Its web console is at {console.Url}{Plan.Console?.PublicPath}");
            if (node.Ports.Metrics is { } port) Terminal.Say($"Its metrics are at {port.Url}/metrics");
            Terminal.Say(database.Description);
            foreach (var warning in WarningsAbout(node).Concat(Warnings).Concat(Otlp.Warnings(metrics is not null)))
            {
                // Whoever asks for JSON reads standard error with a program.
                if (LogsJson) logger.Warn(Printable.Of(warning));
                else Terminal.Warn(warning);
            }

            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Terminal.Say("Draining");
        }

        Terminal.Say("Stopped");
        return 0;
    }

    private IEnumerable<string> WarningsAbout(ServerNode node)
    {
        if (Exposed is not null && !Plan.Access.Authenticates)
        {
            yield return $"there is no authentication: whoever can reach {Exposed} can do anything.";
        }

        if (Exposed is not null && Plan.Access is { AsksForCredential: true, Tls: null })
        {
            yield return "there is no TLS: unless a proxy provides it, credentials cross the network in the clear.";
        }

        if (Plan.Access is { TakesApiKeys: true, Jwt: null } && !node.HasApiKeys)
        {
            yield return "there is no API key, so nobody can call. Make one with 'sostenuto key create --db'.";
        }

        if (Plan.Console?.Endpoint.Port is > 0 and var wanted && wanted != node.Ports.Console?.Endpoint.Port)
        {
            yield return $"port {wanted} cannot be had, so the web console has taken another.";
        }
    }
}
