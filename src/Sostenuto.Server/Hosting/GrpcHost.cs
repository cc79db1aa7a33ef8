using Grpc.AspNetCore.Server.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Server.Hosting;

/// <summary>The host of the API. Most of it is built without the engine, so on another core while that starts.</summary>
internal sealed class GrpcHost
{
    private readonly TaskCompletionSource<(TemporalApi Api, HealthService Health)> _services = new();
    private readonly WebApplication _app;

    public GrpcHost(Port port, LiveSettings settings)
    {
        _app = port.Build(HttpProtocols.Http2, builder =>
        {
            builder.WebHost.ConfigureKestrel(kestrel =>
            {
                // An SDK sends all of its calls over one connection, and each long poll keeps a stream open.
                kestrel.Limits.Http2.MaxStreamsPerConnection = 10_000;
                kestrel.Limits.MaxRequestBodySize = null;
            });
            builder.Services
                .AddSingleton(_ => _services.Task.Result.Health)
                .AddSingleton(_ => _services.Task.Result.Api)
                .AddSingleton<IServiceMethodProvider<TemporalApi>>(_ => _services.Task.Result.Api)
                .AddGrpc(grpc =>
                {
                    grpc.IgnoreUnknownServices = true;
                    // The gate holds this limit, which can change.
                    grpc.MaxReceiveMessageSize = null;
                    grpc.CompressionProviders = [new BoundedGzip(settings)];
                });
        });
        _app.MapGrpcService<HealthService>();
    }

    public WebApplication Bind(RequestGate gate, TemporalApi api, HealthService health)
    {
        _services.SetResult((api, health));
        _app.MapGrpcService<TemporalApi>();
        _app.Use(new ExactPaths(_app).InvokeAsync);
        _app.UseRouting();
        _app.Use(gate.InvokeAsync);
        return _app;
    }
}
