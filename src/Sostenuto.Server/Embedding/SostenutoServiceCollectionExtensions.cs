using Microsoft.Extensions.DependencyInjection.Extensions;
using Sostenuto;
using Sostenuto.Server.Embedding;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Embeds a Sostenuto server in an application.</summary>
public static class SostenutoServiceCollectionExtensions
{
    /// <summary>
    /// Runs a durable workflow server in this process, and provides an <see cref="Temporalio.Client.ITemporalClient"/> that is
    /// connected to it. The server starts before the host's other services and stops after them. To give the client
    /// a data converter or interceptors, configure <see cref="Temporalio.Client.TemporalClientConnectOptions"/>.
    /// </summary>
    /// <param name="services">The application's services.</param>
    /// <param name="configure">Changes where the server stores and listens.</param>
    /// <returns>The same services.</returns>
    public static IServiceCollection AddSostenuto(this IServiceCollection services, Action<SostenutoOptions>? configure = null)
    {
        services.AddLogging().AddOptions<SostenutoOptions>()
            .Configure(configure ?? (_ => { }))
            .Validate(options => !string.IsNullOrWhiteSpace(options.Database), "SostenutoOptions.Database must name a file.")
            .Validate(options => options.Port is >= 0 and <= ushort.MaxValue, "SostenutoOptions.Port must be from 0 to 65535.");
        services.TryAddSingleton<EmbeddedServer>();
        services.AddHostedService(provider => provider.GetRequiredService<EmbeddedServer>());
        services.TryAddSingleton(provider => provider.GetRequiredService<EmbeddedServer>().Client);
        return services;
    }
}
