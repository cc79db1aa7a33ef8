using Sostenuto.Server.Hosting;
using Temporalio.Client;

namespace Sostenuto;

/// <summary>A throw-away server for a test: the real engine, in memory, on a free loopback port.</summary>
public sealed class SostenutoTestServer : IAsyncDisposable
{
    private readonly ServerNode _node;

    private SostenutoTestServer(ServerNode node, ITemporalClient client) => (_node, Client) = (node, client);

    /// <summary>A client that is connected to the <c>default</c> namespace.</summary>
    public ITemporalClient Client { get; }

    /// <summary>The <c>host:port</c> for any further client.</summary>
    public string Address => _node.LocalAddress;

    /// <summary>Starts a server that shares nothing with any other.</summary>
    /// <returns>The running server. Dispose of it to stop it.</returns>
    public static async Task<SostenutoTestServer> StartAsync()
    {
        var node = new ServerNode(new());
        try
        {
            // Off the test framework's synchronization context, which the server's own work must not inherit.
            await Task.Run(node.StartAsync);
            return new(node, await TemporalClient.ConnectAsync(new(node.LocalAddress)));
        }
        catch
        {
            await node.DisposeAsync();
            throw;
        }
    }

    /// <summary>Stops the server and forgets everything in it.</summary>
    /// <returns>A task that completes when the port is free.</returns>
    public ValueTask DisposeAsync() => _node.DisposeAsync();
}
