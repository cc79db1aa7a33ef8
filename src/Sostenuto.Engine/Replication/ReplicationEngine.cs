using Microsoft.Extensions.Logging;
using Sostenuto.Core.Schedules;
using Sostenuto.Engine.Features;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Machines;
using Sostenuto.Engine.Replication.Conflicts;
using Sostenuto.Engine.Replication.DeadLetters;
using Sostenuto.Engine.Replication.Failovers;
using Sostenuto.Engine.Replication.Placing;
using Sostenuto.Engine.Replication.Receiving;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Replication.Sending;
using Sostenuto.Engine.Replication.Status;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Search;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Replication;

/// <summary>What replication uses of the rest of the engine.</summary>
internal sealed record ReplicationServices(
    Topology Topology,
    FeatureDirectory Features,
    IDialer Dialer,
    Feeds Feeds,
    TaskLog Log,
    WorkflowRuns Runs,
    HistoryReader History,
    Searches Searches,
    MachineServices Machines,
    MachineSteps<ScheduleMachine> Schedules,
    Router Router,
    LiveSettings Settings);

/// <summary>Puts replication together, and offers its calls.</summary>
internal sealed class ReplicationEngine : IDisposable
{
    private readonly Fetchers _fetchers;
    private readonly Trimmer _trimmer;
    private readonly NamespaceChores _chores;
    private readonly ReplicationMeter _meter;

    public ReplicationEngine(ReplicationServices services, ILogger logger, CancellationToken stopping)
    {
        var (topology, features, dialer, feeds, log, runs, history, searches, machines, schedules, router, settings) = services;
        var (store, namespaces, slots, shards, committer, _, clock) = machines;
        var links = new RemoteLinks(topology, dialer, stopping);
        var drains = new Drains(log, feeds, slots, shards, router);
        shards.Lost += log.News.Flash;

        Clusters = new(topology, namespaces, features, dialer);
        Newcomers = new(topology, namespaces, searches, settings, clock);
        Sync = new(topology, namespaces, features, Newcomers, links, store.Replication, router);
        Failover = new(topology, namespaces, Sync, new(topology, namespaces, Sync, drains, stopping), links, logger);
        var reader = new TaskReader(store.Replication, feeds, new(store, namespaces), settings);
        Fetches = new(topology, new(namespaces), features, log, feeds, reader, router);
        Runs = new(topology, namespaces, Sync, feeds, drains, searches, store);
        Strays = new(new(MachineKind.Strays, (key, id) => new(key, id), machines), history, links, router, clock, logger);
        StrayDesk = new(topology, namespaces, runs, history, router, logger);
        DeadLetters = new(store.Replication, topology, namespaces, router, clock, logger);

        var (fetcher, processor) = (new RunFetcher(links, Sync), new Processor(router, DeadLetters));
        var resumption = new Resumption(namespaces, runs, schedules, searches, router, logger);
        _fetchers = new(topology, shards, source => new(source, links, Sync, features, processor, shards, settings, logger));
        _trimmer = new(store.Replication, namespaces, topology, log, feeds, logger);
        _chores = new(namespaces, new(topology, links, processor, logger), resumption, shards, router, logger);
        Status = new(topology, namespaces, log, feeds, _fetchers, store.Replication, router, clock);
        _meter = new(topology, Status);

        new Executor(Sync, runs, history, fetcher, Strays, new(schedules, fetcher, committer)).Open(router);
        resumption.Open();
        StrayDesk.Open();
        Status.Open();
    }

    public RemoteClusterCalls Clusters { get; }

    public Newcomers Newcomers { get; }

    public NamespaceSync Sync { get; }

    public Failover Failover { get; }

    public FetchCalls Fetches { get; }

    public RunCalls Runs { get; }

    public StrayKeeper Strays { get; }

    public StrayDesk StrayDesk { get; }

    public DeadLetterQueue DeadLetters { get; }

    public StatusCalls Status { get; }

    public Task RunAsync(CancellationToken stop) =>
        Task.WhenAll(_fetchers.RunAsync(stop), _trimmer.RunAsync(stop), _chores.RunAsync(stop));

    public void Dispose() => _meter.Dispose();
}
