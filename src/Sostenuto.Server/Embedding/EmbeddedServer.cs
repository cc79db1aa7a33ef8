using System.Net;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;
using Sostenuto.Server.Hosting;
using Sostenuto.Sqlite;
using Sostenuto.Web.Serving;
using Temporalio.Client;

namespace Sostenuto.Server.Embedding;

/// <summary>
/// A server that lives as long as the application's host. It uses the outermost stages of the host's life,
/// so workers find it running from their start to their end, whatever the order of registration.
/// </summary>
internal sealed partial class EmbeddedServer : IHostedLifecycleService, IAsyncDisposable, IDisposable
{
    private readonly ServerNode _node;
    private readonly ILogger _logger;
    private readonly string _database;

    public EmbeddedServer(
        IOptions<SostenutoOptions> options, IOptions<TemporalClientConnectOptions> clientOptions, ILoggerFactory logging)
    {
        var server = options.Value;
        _logger = logging.CreateLogger("Sostenuto");
        _database = Path.GetFullPath(server.Database);
        _node = new(new()
        {
            Endpoint = new(server.Ip, server.Port),
            OpenStore = () => SqliteStore.Open(_database),
            Namespaces = [server.Namespace],
            SettingsFile = string.IsNullOrEmpty(server.DynamicConfigFile) ? null : Path.GetFullPath(server.DynamicConfigFile),
            Logging = logging,
        });

        // The host creates its services before it starts any, so the client must exist before there is a server to connect to.
        var connect = (TemporalClientConnectOptions)clientOptions.Value.Clone();
        (connect.TargetHost, connect.Namespace) = (_node.LocalAddress, server.Namespace);
        if (connect.LoggerFactory is NullLoggerFactory) connect.LoggerFactory = logging;
        Client = TemporalClient.CreateLazy(connect);
    }

    public ITemporalClient Client { get; }

    public ConsoleBackend Console => _node.Console ?? throw new InvalidOperationException("Sostenuto has not started.");

    public async Task StartingAsync(CancellationToken cancellationToken)
    {
        await _node.StartAsync();
        await Client.Connection.ConnectAsync();
        LogStarted(_logger, _node.Endpoint, _database);
        if (!IPAddress.IsLoopback(_node.Endpoint.Address)) LogExposed(_logger, _node.Endpoint);
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => DisposeAsync().AsTask();

    public ValueTask DisposeAsync() => _node.DisposeAsync();

    public void Dispose() => Task.Run(() => DisposeAsync().AsTask()).GetAwaiter().GetResult();

    [LoggerMessage(LogLevel.Warning, "An embedded server has no authentication: whoever can reach {Endpoint} can do anything.")]
    private static partial void LogExposed(ILogger logger, IPEndPoint endpoint);

    [LoggerMessage(LogLevel.Information, "Sostenuto listens on {Endpoint} and stores in {Database}.")]
    private static partial void LogStarted(ILogger logger, IPEndPoint endpoint, string database);
}
