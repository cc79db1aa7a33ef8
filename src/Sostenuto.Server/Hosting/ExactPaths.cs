using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Sostenuto.Server.Hosting;

/// <summary>
/// Middleware that finds a gRPC method's endpoint by its path. ASP.NET's routing would find the same endpoint, but it first
/// compiles a matcher for all the paths, which is the largest cost of starting a server in a process that is already warm.
/// Routing still handles any request that is not found here.
/// </summary>
internal sealed class ExactPaths(IEndpointRouteBuilder routes)
{
    private readonly Dictionary<string, RouteEndpoint> _endpoints = routes.DataSources
        .SelectMany(source => source.Endpoints)
        .OfType<RouteEndpoint>()
        .ToDictionary(endpoint => endpoint.RoutePattern.RawText ?? "");

    public Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        if (HttpMethods.IsPost(http.Request.Method) && _endpoints.TryGetValue(http.Request.Path.Value ?? "", out var endpoint))
        {
            http.SetEndpoint(endpoint);
        }

        return next(http);
    }
}
