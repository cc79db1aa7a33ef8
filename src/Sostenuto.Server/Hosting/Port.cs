using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Sostenuto.Engine;
using Sostenuto.Server.Access;

namespace Sostenuto.Server.Hosting;

/// <summary>
/// A port that is taken at once, and later served by a web host of its own. That shares no configuration, endpoints or signals
/// with an application around it.
/// </summary>
internal sealed class Port : IAsyncDisposable
{
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(10);

    private readonly Socket _listener;
    private readonly Reloading<TlsIdentity>? _tls;
    private WebApplication? _web;

    /// <exception cref="StartupException">It cannot be had.</exception>
    public Port(IPEndPoint endpoint, Reloading<TlsIdentity>? tls)
    {
        (_listener, _tls) = (Listening.On(endpoint), tls);
        Endpoint = (IPEndPoint?)_listener.LocalEndPoint ?? endpoint;
    }

    public IPEndPoint Endpoint { get; }

    /// <summary>Where a client on this machine connects.</summary>
    public IPEndPoint LocalEndpoint => Endpoint.Address.Equals(IPAddress.Any) || Endpoint.Address.Equals(IPAddress.IPv6Any)
        ? new(IPAddress.Loopback, Endpoint.Port)
        : Endpoint;

    public string Url => $"{(_tls is null ? "http" : "https")}://{LocalEndpoint}";

    public WebApplication Build(HttpProtocols protocols, Action<WebApplicationBuilder>? configure = null)
    {
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost
            .UseKestrelCore()
            .UseSockets(sockets => sockets.CreateBoundListenSocket = _ => _listener)
            .ConfigureKestrel(kestrel =>
            {
                kestrel.AddServerHeader = false;
                kestrel.Listen(Endpoint, listen =>
                {
                    listen.Protocols = protocols;
                    if (_tls is null) return;
                    listen.UseHttps(new TlsHandshakeCallbackOptions { OnConnection = _ => new(_tls.Value.AsServer()) });
                });
            });
        builder.Services
            .AddSingleton<IHostLifetime, OwnerControlledLifetime>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = DrainTimeout);
        configure?.Invoke(builder);
        return _web = builder.Build();
    }

    /// <summary>Lets the calls that have begun finish.</summary>
    public async ValueTask DisposeAsync()
    {
        if (_web is not null)
        {
            await _web.StopAsync();
            await _web.DisposeAsync();
        }

        _listener.Dispose();
    }

    private sealed class OwnerControlledLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
