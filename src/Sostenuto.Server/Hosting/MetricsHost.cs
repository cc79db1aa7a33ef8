using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Sostenuto.Core.Requests;
using Sostenuto.Engine;
using Sostenuto.Server.Access;
using Sostenuto.Web.Serving;

namespace Sostenuto.Server.Hosting;

/// <summary>The exporter is given, so that an application which embeds the server does not get it too.</summary>
internal sealed record MetricsPlan(IPEndPoint Endpoint, Action<IApplicationBuilder> UseExporter);

internal static class MetricsHost
{
    public static WebApplication Build(Port port, MetricsPlan plan, Authenticator authenticator)
    {
        var app = port.Build(HttpProtocols.Http1);
        app.Use(async (http, next) =>
        {
            try
            {
                var caller = await authenticator.IdentifyAsync(http.Request.Headers.Authorization);
                if (!Rules.ReadServer.Allows(caller, space: null, mayBeForwarded: false))
                {
                    throw Rules.ReadServer.Refusal(caller, "/metrics", named: null);
                }
            }
            catch (RefusalException refusal)
            {
                if (refusal.Code == RefusalCode.Unauthenticated) http.Response.Headers.WWWAuthenticate = "Bearer";
                await AnswerAsync(http, Statuses.Of(refusal.Code), Printable.Of(refusal.Message));
                return;
            }

            await next(http);
        });
        plan.UseExporter(app);
        app.Run(http => AnswerAsync(http, StatusCodes.Status404NotFound, "The metrics are at /metrics."));
        return app;
    }

    private static Task AnswerAsync(HttpContext http, int status, string line) =>
        Results.Text($"{line}\n", "text/plain", statusCode: status).ExecuteAsync(http);
}
