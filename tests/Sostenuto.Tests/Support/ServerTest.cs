using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Hosting;
using Temporalio.Common;
using Temporalio.Worker;

namespace Sostenuto.Tests.Support;

/// <summary>
/// Gives each test a real server in its <see cref="Deployment"/>, with a clock that moves only when told to, and a stock client.
/// Afterwards, every history of a workflow that a stock worker ran must pass the SDK's replayer.
/// </summary>
public abstract class ServerTest : IAsyncLifetime
{
    protected const string Queue = "queue";

    private readonly List<RunningWorker> _workers = [];
    private readonly Dictionary<string, WorkflowDefinition> _definitions = [];
    private Deployment _deployment;
    private ITemporalClient _workerClient;

    internal WatchedStore Store => _deployment.Store;

    internal RecordedLog Log { get; } = new();

    /// <summary>Plays a worker call by call.</summary>
    internal ManualWorker Manual => new(Client, Queue, _workerClient);

    protected TestClock Clock { get; } = new();

    protected ITemporalClient Client { get; private set; }

    protected WorkflowService Service => Client.WorkflowService;

    protected string Address => _deployment.ClientAddress;

    protected bool ExpectsErrorsInLog { get; set; }

    public async ValueTask InitializeAsync()
    {
        _deployment = await Deployment.NewAsync();
        await StartAsync([]);
        Client = await TemporalClient.ConnectAsync(new(Address));
        var forWorkers = _deployment.WorkerAddress;
        _workerClient = forWorkers == Address ? Client : await TemporalClient.ConnectAsync(new(forWorkers));
    }

    public virtual async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        try
        {
            await StopWorkersAsync();
            await ReplayEverythingAsync();
            if (!ExpectsErrorsInLog) Assert.DoesNotContain(Log.Lines, line => line.Level >= LogLevel.Error);
        }
        finally
        {
            if (_deployment is not null) await _deployment.DisposeAsync();
        }
    }

    internal virtual ServerPlan Adjust(ServerPlan plan) => plan;

    protected static WorkflowOptions Options(string id = "workflow") => new(id, Queue);

    /// <summary>Lets a run be followed by the next at once, although the clock stands still.</summary>
    protected Task AllowShortRunsAsync() => RestartAsync("history.workflowIdReuseMinimalInterval=0");

    /// <summary>Changes the settings of the running server, as a reload of its file does.</summary>
    protected void Configure(string yaml) => _deployment.Configure(SettingsReader.ReadFile(yaml).Values);

    protected async Task<ITemporalClient> ConnectToNewNamespaceAsync(string name)
    {
        await Service.RegisterNamespaceAsync(new() { Namespace = name });
        return new TemporalClient(Client.Connection, new() { Namespace = name });
    }

    protected Task RegisterAsync(params SearchAttributeKey[] keys) => Client.OperatorService.AddSearchAttributesAsync(
        new() { Namespace = "default", SearchAttributes = { keys.ToDictionary(key => key.Name, key => key.ValueType) } });

    protected async Task<List<string>> ListAsync(string query) =>
        await Client.ListWorkflowsAsync(query).Select(w => w.Id).ToListAsync();

    protected async Task<long> CountAsync(string query) => (await Client.CountWorkflowsAsync(query)).Count;

    protected void RunWorker<TWorkflow>(Action<TemporalWorkerOptions> configure = null, ITemporalClient client = null)
    {
        var options = new TemporalWorkerOptions(Queue).AddWorkflow<TWorkflow>();
        configure?.Invoke(options);
        foreach (var definition in options.Workflows) _definitions[definition.Name] = definition;
        _workers.Add(new(client ?? _workerClient, options));
    }

    protected async Task StopWorkersAsync()
    {
        foreach (var worker in _workers) await worker.DisposeAsync();
        _workers.Clear();
    }

    protected Task RestartAsync(params string[] settings) => RestartAsync(downtime: TimeSpan.Zero, settings);

    protected async Task RestartAsync(TimeSpan downtime, params string[] settings)
    {
        await _deployment.StopAsync();
        Clock.Advance(downtime);
        await StartAsync(settings);
        // The old connection is closed, and the client finds that out only by using it.
        foreach (var client in new[] { Client, _workerClient }.Distinct())
        {
            await client.WorkflowService.GetSystemInfoAsync(new(), new() { Retry = true });
        }
    }

    private Task StartAsync(string[] settings) =>
        _deployment.StartAsync(
            Adjust(new() { Settings = SettingsReader.ReadFlags(settings).Values, Clock = Clock, Logging = Log }));

    private async Task ReplayEverythingAsync()
    {
        if (_definitions.Count == 0) return;
        var runs = Store.Database.Runs();
        var histories = new List<WorkflowHistory>();
        foreach (var (id, runId) in runs) histories.Add(await Client.GetWorkflowHandle(id, runId.ToString()).FetchHistoryAsync());
        await Replay.AllAsync(
            histories.Where(h => h.Events.Any(e => e.EventType == EventType.WorkflowTaskCompleted)), [.. _definitions.Values]);
    }
}
