using Grpc.AspNetCore.Server.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Server.Hosting;

internal static class GrpcHost
{
    public static WebApplication Build(Port port, LiveSettings settings, RequestGate gate, TemporalApi api, HealthService health)
    {
        var app = port.Build(HttpProtocols.Http2, builder =>
        {
            builder.WebHost.ConfigureKestrel(kestrel =>
            {
                // An SDK sends all of its calls over one connection, and each long poll keeps a stream open.
                kestrel.Limits.Http2.MaxStreamsPerConnection = 10_000;
                kestrel.Limits.MaxRequestBodySize = null;
            });
            builder.Services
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
        });
        app.Use(gate.InvokeAsync);
        app.MapGrpcService<TemporalApi>();
        app.MapGrpcService<HealthService>();
        return app;
    }
}
