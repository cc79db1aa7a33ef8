using Sostenuto.Engine.Replication;
using Sostenuto.Server.Remotes;
using Sostenuto.Server.Rpc;
using Sostenuto.Tests.Faults.Processes;
using Temporalio.Api.Replication.V1;
using Temporalio.Worker;

namespace Sostenuto.Tests.Replication.Sites;

/// <summary>One cluster among several, with a stock client. It reaches each other one by a link that can be cut.</summary>
internal abstract class Site(string name, int initialVersion) : IAsyncDisposable
{
    public const string Queue = "queue";

    private readonly Dictionary<Site, Link> _links = [];
    private readonly List<RunningWorker> _workers = [];

    public string Name => name;

    public int InitialVersion => initialVersion;

    public abstract string Address { get; }

    public ITemporalClient Client { get; private set; }

    public ManualWorker Manual => new(Client, Queue);

    public static List<ClusterReplicationConfig> Named(params Site[] sites) =>
        [.. sites.Select(site => new ClusterReplicationConfig { ClusterName = site.Name })];

    public static async Task PartitionAsync(Site one, Site other)
    {
        one._links[other].Cut();
        other._links[one].Cut();
        await UntilAsync(async () => (await one.StatusOfAsync(other)).Problem is not "");
    }

    public static void Heal(Site one, Site other)
    {
        one._links[other].Heal();
        other._links[one].Heal();
    }

    public async Task StartAsync(params string[] settings)
    {
        await LaunchAsync(settings);
        Client ??= await TemporalClient.ConnectAsync(new(Address));

        // After a restart, the client finds out that its connection is closed only by using it.
        await Client.WorkflowService.GetSystemInfoAsync(new(), new() { Retry = true });
    }

    public abstract Task StopAsync();

    public Link LinkTo(Site other) =>
        _links.GetValueOrDefault(other) ?? (_links[other] = new(() => System.Net.IPEndPoint.Parse(other.Address).Port));

    public Task AddAsync(Site other, bool connects = true) => Client.OperatorService.AddOrUpdateRemoteClusterAsync(
        new() { FrontendAddress = $"127.0.0.1:{LinkTo(other).Port}", EnableRemoteClusterConnection = connects });

    /// <summary>Sets the clusters of the default namespace.</summary>
    public Task PlaceAsync(params Site[] sites) => Client.WorkflowService.UpdateNamespaceAsync(
        new() { Namespace = "default", ReplicationConfig = new() { Clusters = { Named(sites) } } });

    public Task ForceAsync(Site to) => Client.WorkflowService.UpdateNamespaceAsync(
        new() { Namespace = "default", ReplicationConfig = new() { ActiveClusterName = to.Name } });

    public Task<FailoverNamespaceResponse> HandOverAsync(Site to, double seconds = 60) =>
        AdminAsync<FailoverNamespaceRequest, FailoverNamespaceResponse>(
            new() { Namespace = "default", To = to.Name, TimeoutMicros = (long)(seconds * 1e6) });

    public async Task<TResponse> AdminAsync<TRequest, TResponse>(TRequest request)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        using var channel = Channels.Open(Address);
        return await channel.CallAsync<TRequest, TResponse>(AdminService.Name, request, default);
    }

    public Task<GetReplicationStatusResponse> StatusAsync() =>
        AdminAsync<GetReplicationStatusRequest, GetReplicationStatusResponse>(new());

    public async Task<RemoteStatus> StatusOfAsync(Site other) =>
        (await StatusAsync()).Remotes.Single(remote => remote.Cluster == other.Name);

    public Task UntilStateAsync(string state) =>
        SlowlyUntilAsync(async () => (await StatusAsync()).Namespaces.SingleOrDefault(n => n.Name == "default")?.State == state);

    /// <summary>Returns once the others have acknowledged every task of this cluster's.</summary>
    public Task SentAsync(params Site[] others) => SlowlyUntilAsync(async () =>
        (await StatusAsync()).Remotes.All(remote => remote.LagTasks == 0 || !others.Any(site => site.Name == remote.Cluster)));

    public void RunWorker<TWorkflow>(Action<TemporalWorkerOptions> configure = null)
    {
        var options = new TemporalWorkerOptions(Queue).AddWorkflow<TWorkflow>();
        configure?.Invoke(options);
        _workers.Add(new(Client, options));
    }

    public async Task StopWorkersAsync()
    {
        foreach (var worker in _workers) await worker.DisposeAsync();
        _workers.Clear();
    }

    /// <summary>Every run of the default namespace, by its id.</summary>
    public async Task<SortedDictionary<string, Temporalio.Common.WorkflowHistory>> HistoriesAsync()
    {
        var histories = new SortedDictionary<string, Temporalio.Common.WorkflowHistory>(StringComparer.Ordinal);
        await foreach (var run in Client.ListWorkflowsAsync(""))
        {
            histories.Add(run.RunId, await Client.GetWorkflowHandle(run.Id, run.RunId).FetchHistoryAsync());
        }

        return histories;
    }

    public virtual ValueTask DisposeAsync()
    {
        foreach (var link in _links.Values) link.Dispose();
        return ValueTask.CompletedTask;
    }

    protected abstract Task LaunchAsync(string[] settings);

    private static Task SlowlyUntilAsync(Func<Task<bool>> condition) => UntilAsync(condition, pauseMilliseconds: 50);
}
