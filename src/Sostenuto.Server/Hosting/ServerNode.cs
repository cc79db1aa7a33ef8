using System.Net;
using System.Reflection;
using Google.Protobuf;
using Microsoft.Extensions.Logging;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Search;
using Sostenuto.Core.Time;
using Sostenuto.Engine;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.TimeSkipping;
using Sostenuto.Server.Access;
using Sostenuto.Server.Remotes;
using Sostenuto.Server.Rpc;
using Sostenuto.Web.Serving;

namespace Sostenuto.Server.Hosting;

/// <summary>One server: its ports, a store, the engine between them, and the order in which they start and stop.</summary>
internal sealed class ServerNode : IAsyncDisposable
{
    private readonly ServerPlan _plan;
    private readonly CancellationTokenSource _leaving = new();
    private readonly CancellationTokenSource _draining = new();
    private readonly Dialer _dialer;
    private readonly JwtReader? _tokens;
    private readonly Lazy<Task> _stopped;
    private readonly ILogger _logger;
    private readonly SettingsWatcher? _settingsWatcher;
    private Task _watching = Task.CompletedTask;
    private IStore? _store;
    private ICluster? _cluster;
    private WorkflowEngine? _engine;

    /// <summary>
    /// Takes the ports at once: the address is then known, and a port in use is found before any file is touched.
    /// </summary>
    public ServerNode(ServerPlan plan)
    {
        _plan = plan;
        _stopped = new(StopAsync);
        _logger = plan.Logging.CreateLogger("Sostenuto");
        Settings = new(plan.Defaults, plan.Settings);
        _settingsWatcher = plan.SettingsFile is { } file ? new(file, Settings, _logger) : null;
        try
        {
            foreach (var name in plan.Namespaces) NamespaceRules.ValidateName(name, Settings.Server.Limits);
            foreach (var name in plan.SearchAttributes.Keys) SearchSchema.ValidateCustomName(name, Settings.Server.Limits);
        }
        catch (RefusalException refusal)
        {
            throw new StartupException($"A namespace or search attribute cannot be registered: {refusal.Message}", refusal);
        }

        if (plan.Identity.Fault() is { } fault) throw new StartupException(fault);
        var access = plan.Access;
        _dialer = new(new(PeerCredentials.Files(access), () => PeerCredentials.Load(access), plan.RealClock, _logger));
        _tokens = access.Jwt is null ? null : new(access.Jwt, plan.RealClock, _logger);
        Ports = new(plan, _logger);
    }

    public ServerPorts Ports { get; }

    public IPEndPoint Endpoint => Ports.Api.Endpoint;

    /// <summary>Null until the server has started.</summary>
    public ConsoleBackend? Console { get; private set; }

    public bool HasApiKeys => _engine?.Keys.Count > 0;

    public LiveSettings Settings { get; }

    /// <summary>Null unless the server has started with a clock that skips.</summary>
    public TimeSkipper? TimeSkipper => _engine?.TimeSkipper;

    /// <summary>Where a client on this machine connects.</summary>
    public string LocalAddress => $"{Ports.Api.LocalEndpoint}";

    /// <summary>
    /// The first call is answered only when the namespaces exist. If this throws, the port and the file are free again.
    /// </summary>
    public async Task StartAsync()
    {
        var host = Task.Run(() => new GrpcHost(Ports.Api, Settings));
        try
        {
            _store = _plan.OpenStore();
            var self = Introduce();
            _cluster = _plan.OpenCluster?.Invoke(_store, self);
            _engine = await WorkflowEngine.StartAsync(
                _store,
                self,
                _cluster,
                _dialer,
                _plan.Identity,
                _plan.Namespaces,
                _plan.SearchAttributes,
                Settings,
                _plan.Clock,
                _logger);
            await ServeAsync(await host, _engine, new(_store, _cluster, _engine.Topology, self));
            _watching = _settingsWatcher?.RunAsync(_plan.Clock, _draining.Token) ?? Task.CompletedTask;
        }
        catch (Exception failure)
        {
            await ((Task)host).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await DisposeAsync();
            if (failure is StoreUnavailableException or RefusalException) throw new StartupException(failure.Message, failure);
            if (failure is InvalidDataException or InvalidProtocolBufferException)
            {
                throw new StartupException($"The database is damaged: {failure.Message}", failure);
            }

            throw;
        }
    }

    /// <summary>Hands over the shards, ends the long polls, lets the other calls finish, and closes the store.</summary>
    public ValueTask DisposeAsync() => new(_stopped.Value);

    private async Task ServeAsync(GrpcHost host, WorkflowEngine engine, SystemCalls system)
    {
        var authenticator = new Authenticator(_plan.Access.TakesApiKeys ? engine.Keys : null, _tokens);
        var api = new TemporalApi(engine, system, _dialer, Settings, new(_draining.Token), _logger);
        var gate = new RequestGate(Settings, engine.Admission, authenticator);
        var grpc = host.Bind(gate, api, new(_cluster, _leaving.Token));

        // The calls are bound, so those of other nodes can now be served.
        if (_cluster is not null) await _cluster.JoinAsync(engine);
        await grpc.StartAsync();

        Console = new(authenticator.IdentifyAsync, api.For, engine.Topology.Name, _plan.Clock, _logger);
        if ((Ports.Console, _plan.Console) is ({ } consolePort, { } console))
        {
            await ConsoleHost.Build(consolePort, console, Console).StartAsync();
        }

        if ((Ports.Metrics, _plan.Metrics) is ({ } metricsPort, { } metrics))
        {
            await MetricsHost.Build(metricsPort, metrics, authenticator).StartAsync();
        }
    }

    private NodeStatus Introduce() => new()
    {
        ApiAddress = $"{Endpoint}",
        Version = typeof(ServerNode).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion
            .Split('+')[0] ?? "",
        StartedAt = Micros.ToText(Micros.Of(TimeProvider.System.GetUtcNow())),
        Features = { _plan.Features },
    };

    private async Task StopAsync()
    {
        await _leaving.CancelAsync();
        if (_cluster is not null) await _cluster.HandOverAsync();
        await _draining.CancelAsync();
        await _watching;
        await Ports.DisposeAsync();
        if (_cluster is not null) await _cluster.DisposeAsync();
        if (_engine is not null) await _engine.DisposeAsync();
        _store?.Dispose();
        _dialer.Dispose();
        _tokens?.Dispose();
        _draining.Dispose();
        _leaving.Dispose();
    }
}
