using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Sostenuto.Engine.Access;
using Sostenuto.Server.Embedding;
using Sostenuto.Server.Hosting;
using Sostenuto.Web.Serving;

namespace Microsoft.AspNetCore.Builder;

/// <summary>Mounts the web console of an embedded Sostenuto server in an application.</summary>
public static class SostenutoEndpointRouteBuilderExtensions
{
    /// <summary>
    /// Serves the web console under a path. It answers only browsers on this machine, until you say who else may use it, by
    /// calling <c>RequireAuthorization</c> or <c>AllowAnonymous</c> on the result.
    /// </summary>
    /// <param name="endpoints">An application on whose services <c>AddSostenuto</c> has been called.</param>
    /// <param name="path">Where the console begins, such as <c>/sostenuto</c>.</param>
    /// <param name="readOnly">Whether its users can only look.</param>
    /// <returns>The console's endpoint, for the application's own conventions.</returns>
    public static IEndpointConventionBuilder MapSostenutoConsole(
        this IEndpointRouteBuilder endpoints, string path, bool readOnly = false)
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        ArgumentNullException.ThrowIfNull(path);
        var prefix = ConsolePlan.PathOf(path) ?? throw new ArgumentException($"The path {ConsolePlan.PathForm}.", nameof(path));
        var services = endpoints.ServiceProvider;
        if (!services.GetRequiredService<IServiceProviderIsService>().IsService(typeof(EmbeddedServer)))
        {
            throw new InvalidOperationException("Call AddSostenuto on the application's services before MapSostenutoConsole.");
        }

        var user = new Principal("", [$"{Permission.ServerWide}:{(readOnly ? "read" : "admin")}"]);
        return new WebConsole(Backend, http => IsGuardedByApplication(http) ? null : HostCheck.ObjectionUnlessLocal(http))
            .Map(endpoints, prefix);

        ConsoleBackend Backend() => services.GetRequiredService<EmbeddedServer>().Console with { IdentifyAsync = _ => new(user) };
    }

    private static bool IsGuardedByApplication(HttpContext http) =>
        http.GetEndpoint()?.Metadata.Any(item => item is IAuthorizeData or AuthorizationPolicy or IAllowAnonymous) == true;
}
