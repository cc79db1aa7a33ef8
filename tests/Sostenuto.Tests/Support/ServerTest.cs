using System.Net;
using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Hosting;
using Sostenuto.Sqlite;
using Temporalio.Common;
using Temporalio.Worker;

namespace Sostenuto.Tests.Support;

/// <summary>
/// Gives each test a real server on a SQLite file, with a clock that moves only when told to, and a stock client.
/// Afterwards, every history of a workflow that a stock worker ran must pass the SDK's replayer.
/// </summary>
public abstract class ServerTest : IAsyncLifetime
{
    protected const string Queue = "queue";

    private readonly TempFolder _folder = new();
    private readonly int _port = Ports.Reserve();
    private readonly List<RunningWorker> _workers = [];
    private readonly Dictionary<string, WorkflowDefinition> _definitions = [];
    private ServerNode _node;

    internal WatchedStore Store { get; private set; }

    internal RecordedLog Log { get; } = new();

    /// <summary>Plays a worker call by call.</summary>
    internal ManualWorker Manual => new(Client, Queue);

    protected TestClock Clock { get; } = new();

    protected ITemporalClient Client { get; private set; }

    protected WorkflowService Service => Client.WorkflowService;

    protected string Address => _node.LocalAddress;

    protected bool ExpectsErrorsInLog { get; set; }

    public async ValueTask InitializeAsync()
    {
        await StartAsync([]);
        Client = await TemporalClient.ConnectAsync(new(Address));
    }

    public async ValueTask DisposeAsync()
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
            await _node.DisposeAsync();
            _folder.Dispose();
        }
    }

    protected static WorkflowOptions Options(string id = "workflow") => new(id, Queue);

    /// <summary>Lets a run be followed by the next at once, although the clock stands still.</summary>
    protected Task AllowShortRunsAsync() => RestartAsync("history.workflowIdReuseMinimalInterval=0");

    /// <summary>Changes the settings of the running server, as a reload of its file does.</summary>
    protected void Configure(string yaml) => _node.Settings.ReplaceFileValues(SettingsReader.ReadFile(yaml).Values);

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

    protected void RunWorker<TWorkflow>(Action<TemporalWorkerOptions> configure = null)
    {
        var options = new TemporalWorkerOptions(Queue).AddWorkflow<TWorkflow>();
        configure?.Invoke(options);
        foreach (var definition in options.Workflows) _definitions[definition.Name] = definition;
        _workers.Add(new(Client, options));
    }

    protected async Task StopWorkersAsync()
    {
        foreach (var worker in _workers) await worker.DisposeAsync();
        _workers.Clear();
    }

    protected Task RestartAsync(params string[] settings) => RestartAsync(downtime: TimeSpan.Zero, settings);

    protected async Task RestartAsync(TimeSpan downtime, params string[] settings)
    {
        await _node.DisposeAsync();
        Clock.Advance(downtime);
        await StartAsync(settings);
        // The old connection is closed, and the client finds that out only by using it.
        await Service.GetSystemInfoAsync(new(), new() { Retry = true });
    }

    private async Task StartAsync(string[] settings)
    {
        _node = new(new()
        {
            Endpoint = new(IPAddress.Loopback, _port),
            OpenStore = () => Store = new(SqliteStore.Open(_folder.Database)),
            Settings = SettingsReader.ReadFlags(settings).Values,
            Clock = Clock,
            Logging = Log,
        });
        await Task.Run(_node.StartAsync);
        await UntilAsync(() => Store.WakeupReads > 0);
    }

    private async Task ReplayEverythingAsync()
    {
        if (_definitions.Count == 0) return;
        var runs = await Store.Inner.Database.ReadAsync(db =>
            db.Prepare("SELECT workflow_id, run_id FROM runs WHERE kind = 0").ReadAll(row => (row.Text(0), row.Id(1))));
        var histories = new List<WorkflowHistory>();
        foreach (var (id, runId) in runs) histories.Add(await Client.GetWorkflowHandle(id, runId.ToString()).FetchHistoryAsync());
        await Replay.AllAsync(
            histories.Where(h => h.Events.Any(e => e.EventType == EventType.WorkflowTaskCompleted)), [.. _definitions.Values]);
    }
}
