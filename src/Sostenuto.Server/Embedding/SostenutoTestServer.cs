using Sostenuto.Core.Time;
using Sostenuto.Server.Embedding;
using Sostenuto.Server.Hosting;
using Temporalio.Client;

namespace Sostenuto;

/// <summary>A throw-away server for a test: the real engine, in memory, on a free loopback port.</summary>
public sealed class SostenutoTestServer : IAsyncDisposable
{
    private readonly ServerNode _node;
    private readonly TimeProvider _clock;

    private SostenutoTestServer(ServerNode node, TimeProvider clock, ITemporalClient client) =>
        (_node, _clock, Client) = (node, clock, client);

    /// <summary>A client that is connected to the <c>default</c> namespace.</summary>
    public ITemporalClient Client { get; }

    /// <summary>The <c>host:port</c> for any further client.</summary>
    public string Address => _node.LocalAddress;

    /// <summary>The server's time, which is ahead of real time by as much as it has skipped.</summary>
    public DateTimeOffset Now => _clock.GetUtcNow();

    /// <summary>Starts a server that shares nothing with any other.</summary>
    /// <returns>The running server. Dispose of it to stop it.</returns>
    public static Task<SostenutoTestServer> StartAsync() => StartAsync(new SostenutoTestServerOptions());

    /// <summary>Starts a server that shares nothing with any other.</summary>
    /// <param name="options">How it differs from the default.</param>
    /// <returns>The running server. Dispose of it to stop it.</returns>
    public static async Task<SostenutoTestServer> StartAsync(SostenutoTestServerOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        var plan = options.TimeSkipping ? new ServerPlan().SkippingTime() : new();
        var node = new ServerNode(plan);
        try
        {
            // Off the test framework's synchronization context, which the server's own work must not inherit.
            await Task.Run(node.StartAsync);
            var connect = new TemporalClientConnectOptions(node.LocalAddress);
            if (node.TimeSkipper is { } time) connect.Interceptors = [new SkipWhileAwaitingResults(time)];
            return new(node, plan.Clock, await TemporalClient.ConnectAsync(connect));
        }
        catch
        {
            await node.DisposeAsync();
            throw;
        }
    }

    /// <summary>Lets time pass. A server that skips time does so as fast as its workers keep up.</summary>
    /// <param name="delay">How much, at most 100 years.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>A task that completes when <see cref="Now"/> has moved on by that much.</returns>
    public async Task DelayAsync(TimeSpan delay, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(delay, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(delay, TimeSpan.FromMicroseconds(Micros.Longest));
        if (_node.TimeSkipper is not { } time)
        {
            await Task.Delay(delay, cancellationToken);
            return;
        }

        await time.SleepUntilAsync(Micros.Of(Now + delay), unlocks: true, cancellationToken);
        cancellationToken.ThrowIfCancellationRequested();
    }

    /// <summary>Stops the server and forgets everything in it.</summary>
    /// <returns>A task that completes when the port is free.</returns>
    public ValueTask DisposeAsync() => _node.DisposeAsync();
}
