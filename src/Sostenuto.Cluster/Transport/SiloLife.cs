using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Sostenuto.Engine.Routing;

namespace Sostenuto.Cluster.Transport;

/// <summary>
/// One life of a node: an Orleans silo, from its joining to its death. Orleans would end the process then. Here the process
/// lives on, and starts another silo.
/// </summary>
internal sealed class SiloLife : IFatalErrorHandler, IHostLifetime
{
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(3);

    private readonly TaskCompletionSource _died = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly IHost _host;
    private Task _joining = Task.CompletedTask;

    public SiloLife(ClusterPlan plan, int port, IMembershipTable members, Reception reception, ILoggerFactory logging)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Logging.AddProvider(new OrleansLogging(logging));
        builder.UseOrleans(silo =>
        {
            silo.AddGrainService<PeerService>();
            if (plan.Tls is { } tls) silo.UseTls(tls.Configure);
        });
        builder.Services
            .AddSingleton<IHostLifetime>(this)
            .AddSingleton<IFatalErrorHandler>(this)
            .AddSingleton(members)
            .AddSingleton(reception)
            .Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = "sostenuto")
            .Configure<ConnectionOptions>(connections => connections.ConnectionRetryDelay = TimeSpan.FromMilliseconds(200))

            // There are no grains to look up, and the cache would be made for a million.
            .Configure<GrainDirectoryOptions>(directory => directory.CacheSize = 100)
            .Configure<SiloConnectionOptions>(connections =>
            {
                connections.ConfigureSiloInboundConnection(connection => connection.Use(NoticeEnd));
                connections.ConfigureSiloOutboundConnection(connection => connection.Use(NoticeEnd));
            })
            .Configure<EndpointOptions>(endpoints =>
            {
                endpoints.SiloListeningEndpoint = new IPEndPoint(plan.Listening.Address, port);
                endpoints.AdvertisedIPAddress = plan.Advertised.Address;
                (endpoints.SiloPort, endpoints.GatewayPort) = (plan.Advertised.Port == 0 ? port : plan.Advertised.Port, 0);
            })
            .Configure<ClusterMembershipOptions>(membership =>
            {
                membership.ProbeTimeout = membership.MinProbeTimeout = membership.IAmAliveTablePublishTimeout = plan.Beat;

                // Gossip holds up a stop whenever a neighbour stops too, and a read of the table at each beat is soon enough.
                (membership.UseLivenessGossip, membership.TableRefreshTimeout) = (false, plan.Beat);
                membership.NumMissedTableIAmAliveLimit = (int)(plan.LongestSilence / plan.Beat);
                membership.MaxJoinAttemptTime = plan.LongestJoin;
            });
        _host = builder.Build();
        Address = _host.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress.ToParsableString();
        Peers = new(Address, new(_host.Services), reception, plan, logging.CreateLogger("Sostenuto"));
    }

    public string Address { get; }

    public PeerDirectory Peers { get; }

    public Task Died => _died.Task;

    public Task JoinAsync(CancellationToken stop) => _joining = JoinUnlessDeadAsync(stop);

    public void Die() => _died.TrySetResult();

    /// <summary>Tells the others that it has left, if it can do so soon.</summary>
    public async Task EndAsync()
    {
        Peers.Close();
        var ended = Task.Run(async () =>
        {
            await _joining.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            using var patience = new CancellationTokenSource(Died.IsCompleted ? TimeSpan.Zero : LongestStop);

            // Orleans refuses to stop a silo that has not finished starting. The parts that did start would then run on, and one
            // of them spins once the host is disposed of. So those parts are stopped through their lifecycle.
            var stopping = _joining.IsCompletedSuccessfully
                ? _host.StopAsync(patience.Token)
                : _host.Services.GetRequiredService<ISiloLifecycleSubject>().OnStop(patience.Token);
            await stopping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await ((IAsyncDisposable)_host).DisposeAsync();
        });
        await ended.WaitAsync(2 * LongestStop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task JoinUnlessDeadAsync(CancellationToken stop)
    {
        using var givingUp = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var starting = _host.StartAsync(givingUp.Token);
        if (await Task.WhenAny(starting, Died) != starting) await givingUp.CancelAsync();
        await starting;
    }

    /// <summary>A connection that ends is the first sign of a crash, seconds before the node is declared dead.</summary>
    private ConnectionDelegate NoticeEnd(ConnectionDelegate next) => async connection =>
    {
        try
        {
            await next(connection);
        }
        finally
        {
            Peers.ConnectionEnded();
        }
    };

    bool IFatalErrorHandler.IsUnexpected(Exception exception) => true;

    void IFatalErrorHandler.OnFatalException(object? sender, string? context, Exception? exception) => Die();

    Task IHostLifetime.WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostLifetime.StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
