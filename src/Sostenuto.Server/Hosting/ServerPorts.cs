using System.Net;
using Microsoft.Extensions.Logging;
using Sostenuto.Engine;
using Sostenuto.Server.Access;

namespace Sostenuto.Server.Hosting;

/// <summary>All that a server listens on, under the same TLS.</summary>
internal sealed class ServerPorts : IAsyncDisposable
{
    /// <exception cref="StartupException">A port or a certificate cannot be had. None has been kept.</exception>
    public ServerPorts(ServerPlan plan, ILogger logger)
    {
        var tls = plan.Access.Tls is not { } files ? null : new Reloading<TlsIdentity>(
            [files.Certificate, files.Key, files.ClientAuthority],
            () => TlsIdentity.Load(files, files.ClientAuthority),
            plan.RealClock,
            logger);
        Api = new(plan.Endpoint, tls);
        try
        {
            Metrics = plan.Metrics is null ? null : new(plan.Metrics.Endpoint, tls);
            Console = plan.Console is null ? null : TakeForConsole(plan.Console, tls);
        }
        catch (StartupException)
        {
            DisposeAsync().AsTask().GetAwaiter().GetResult();
            throw;
        }
    }

    public Port Api { get; }

    public Port? Console { get; }

    public Port? Metrics { get; }

    public async ValueTask DisposeAsync() =>
        await Task.WhenAll(new[] { Api, Console, Metrics }.OfType<Port>().Select(port => port.DisposeAsync().AsTask()));

    private static Port TakeForConsole(ConsolePlan console, Reloading<TlsIdentity>? tls)
    {
        try
        {
            return new(console.Endpoint, tls);
        }
        catch (StartupException) when (console.MayTakeAnotherPort)
        {
            return new(new IPEndPoint(console.Endpoint.Address, 0), tls);
        }
    }
}
