using System.Net;
using System.Net.Sockets;
using Grpc.AspNetCore.Server.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Server.Hosting;

/// <summary>
/// A web host of the server's own. It shares no configuration, endpoints or signals with an application around it.
/// </summary>
internal static class GrpcHost
{
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(10);

    public static WebApplication Build(
        Socket listener, IPEndPoint endpoint, LiveSettings settings, RequestGate gate, TemporalApi api, HealthService health)
    {
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost
            .UseKestrelCore()
            .UseSockets(sockets => sockets.CreateBoundListenSocket = _ => listener)
            .ConfigureKestrel(kestrel =>
            {
                kestrel.AddServerHeader = false;
                // An SDK sends all of its calls over one connection, and each long poll keeps a stream open.
                kestrel.Limits.Http2.MaxStreamsPerConnection = 10_000;
                kestrel.Limits.MaxRequestBodySize = null;
                kestrel.Listen(endpoint, listen => listen.Protocols = HttpProtocols.Http2);
            });

        builder.Services
            .AddSingleton<IHostLifetime, OwnerControlledLifetime>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = DrainTimeout)
            .AddSingleton(health)
            .AddSingleton(api)
            .AddSingleton<IServiceMethodProvider<TemporalApi>>(api)
            .AddGrpc(grpc =>
            {
                grpc.IgnoreUnknownServices = true;
                // The gate holds this limit, which can change.
                grpc.MaxReceiveMessageSize = null;
                grpc.CompressionProviders = [new BoundedGzip(settings)];
            });

        var app = builder.Build();
        app.Use(gate.InvokeAsync);
        app.MapGrpcService<TemporalApi>();
        app.MapGrpcService<HealthService>();
        return app;
    }

    private sealed class OwnerControlledLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
