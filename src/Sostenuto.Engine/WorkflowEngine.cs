using Microsoft.Extensions.Logging;
using Sostenuto.Core.Batches;
using Sostenuto.Core.Schedules;
using Sostenuto.Engine.Access;
using Sostenuto.Engine.Activities;
using Sostenuto.Engine.Autoscaling;
using Sostenuto.Engine.Batches;
using Sostenuto.Engine.Commits;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Features;
using Sostenuto.Engine.Handoffs;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Machines;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Outbox;
using Sostenuto.Engine.Queries;
using Sostenuto.Engine.RateLimits;
using Sostenuto.Engine.Replication;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Replication.Sending;
using Sostenuto.Engine.Resets;
using Sostenuto.Engine.Retention;
using Sostenuto.Engine.RetryAudit;
using Sostenuto.Engine.RetryBudgets;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Schedules;
using Sostenuto.Engine.Search;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Telemetry;
using Sostenuto.Engine.TimeSkipping;
using Sostenuto.Engine.Updates;
using Sostenuto.Engine.Wakeups;
using Sostenuto.Engine.Workflows;
using Sostenuto.Engine.WorkflowTasks;

namespace Sostenuto.Engine;

/// <summary>Puts the engine together on a store, and offers its calls by feature.</summary>
internal sealed class WorkflowEngine : IAsyncDisposable
{
    private readonly GroupCommitter _committer;
    private readonly WakeupScheduler _wakeups;
    private readonly Waking _waking;
    private readonly Sweeper _sweeper;
    private readonly PollerAutoscaler _autoscaler;
    private readonly TallyBook _tallies;
    private readonly RetryLines _retryLines;
    private readonly NodeGauges _gauges;
    private readonly CancellationTokenSource _stopping = new();
    private Task _loops = Task.CompletedTask;

    private WorkflowEngine(
        IStore store,
        NodeStatus self,
        ICluster? cluster,
        IDialer dialer,
        LiveSettings settings,
        TimeProvider clock,
        ILogger logger)
    {
        var shards = Shards = new(cluster?.Store);
        var router = Router = new(cluster, shards, logger);
        var topology = Topology = new(store, router);
        var features = new FeatureDirectory(self, cluster, topology, logger);
        var registry = Registry = new(store, router, topology, features, settings);
        Workload? workload = null;
        if (clock is SkippingClock skipping) TimeSkipper = new(skipping, workload = new(), store, registry, logger);
        _committer = new(store, isRemote: cluster is not null, TimeProvider.System, logger);
        _wakeups = new(store, shards, () => settings.Server.WakeupWindowCapacity, clock, logger);

        var queues = Queues = new(store, registry, settings, clock);
        var history = new HistoryReader(store);
        var undelivered = new UndeliveredActivities(router, clock);
        var claims = new PollerClaims(new(queues, router), router, history, undelivered);
        var offers = new OfferNews(queues, router, shards, _stopping.Token);
        var feeds = new Feeds(topology, store.Replication, shards, settings);
        var log = new TaskLog(_committer, shards, feeds);
        var steps = new StepCommitter(_committer, log, shards, claims, offers, _wakeups, new(logger), workload, logger);
        var cache = new RunCache(() => settings.Server.RunCacheBytes);

        // The audit of a test run must cover all of it, and a key last for it, however many weeks its workflows have skipped.
        var realClock = SkippingClock.Unskipped(clock);
        _tallies = new(store, realClock, logger);
        var slots = new WorkflowSlots();
        var runs =
            new WorkflowRuns(store, slots, registry, history, cache, shards, steps, undelivered, _tallies, settings, clock);
        _retryLines = runs.RetryLines;
        _autoscaler = new(settings, clock, logger);
        var offering = new OfferingRuns(registry, runs, history, undelivered, router);
        var searches = new Searches(store);

        var machines = new MachineServices(store, registry, slots, shards, steps, new Courier(logger), clock);
        var schedules = new MachineSteps<ScheduleMachine>(MachineKind.Schedule, (key, id) => new(key, id), machines);
        var batches = new MachineSteps<BatchMachine>(MachineKind.Batch, (key, id) => new(key, id), machines);
        var errands = new Errands(router, history);
        var scheduleRunner = new ScheduleRunner(schedules, errands);
        Replication = new(
            new(topology, features, dialer, feeds, log, runs, history, searches, machines, schedules, router, settings),
            logger,
            _stopping.Token);
        var mail = new RunMail(runs, Replication.Strays, errands, machines.Courier, clock);

        Keys = new(store.Keys, () => router.TellPeersAsync(new LookAgain()), realClock, logger);
        Admission = new(registry, router, settings, clock);
        Namespaces = new(registry, topology, Replication.Sync, Replication.Failover, settings, clock);
        Starts = new(registry, runs, history);
        Workflows = new(registry, runs, history);
        Histories = new(registry, runs, history);
        Polls = new(
            registry, new(queues, offering, _autoscaler, clock, logger), queues, offering, history, undelivered, router, logger);
        WorkflowTasks = new(registry, runs, claims, history, undelivered);
        Activities = new(registry, runs);
        ActivityControl = new(registry, runs);
        DirectQueries = new(registry, new(queues, history, router), claims, clock);
        Queries = new(registry, runs, DirectQueries, clock);
        Updates = new(registry, runs, history);
        Resets = new(registry, runs, history);
        Deletion = new(registry, runs, mail, clock);
        Search = new(registry, searches);
        SearchAttributes = new(registry);
        Schedules = new(registry, schedules, scheduleRunner, searches, clock);
        Batches = new(registry, batches, searches);
        TaskQueues = new(registry, queues, store, clock);
        QueueDirectory = new(registry, queues, store, router);
        _gauges = new(registry, queues, store, router, shards, cache, clock);
        RetryAudit = new(registry, _tallies, store, router);

        new ErrandDesk(registry, runs, schedules, history).Open(router);
        new BatchTargets(registry, runs, Deletion, Resets).Open(router);
        Deletion.Open(router);
        RetryAudit.Open();

        _waking = new(registry, mail, scheduleRunner, new(batches, searches, router, logger), Replication.Strays);
        _sweeper = new(registry, store, shards, router, clock, logger);
        registry.FailedOver += space =>
        {
            if (!space.IsActive) return;
            _wakeups.ReadAllAgain();
            foreach (var queue in queues.InNamespace(space.Id)) queue.ReadAgain();
        };
    }

    public ShardLeases Shards { get; }

    public Router Router { get; }

    public NamespaceRegistry Registry { get; }

    public Topology Topology { get; }

    public ReplicationEngine Replication { get; }

    public TaskQueues Queues { get; }

    public ApiKeys Keys { get; }

    public Admission Admission { get; }

    public NamespaceCalls Namespaces { get; }

    public WorkflowStarts Starts { get; }

    public WorkflowCalls Workflows { get; }

    public HistoryCalls Histories { get; }

    public PollCalls Polls { get; }

    public WorkflowTaskCalls WorkflowTasks { get; }

    public ActivityCalls Activities { get; }

    public ActivityControlCalls ActivityControl { get; }

    public QueryCalls Queries { get; }

    public DirectQueries DirectQueries { get; }

    public UpdateCalls Updates { get; }

    public ResetCalls Resets { get; }

    public RunDeletion Deletion { get; }

    public SearchCalls Search { get; }

    public SearchAttributeCalls SearchAttributes { get; }

    public ScheduleCalls Schedules { get; }

    public BatchCalls Batches { get; }

    public TaskQueueCalls TaskQueues { get; }

    public QueueDirectory QueueDirectory { get; }

    public RetryAuditCalls RetryAudit { get; }

    /// <summary>Null unless the engine's clock is one that skips.</summary>
    public TimeSkipper? TimeSkipper { get; }

    /// <summary>
    /// Makes sure that the given namespaces and the default one exist with the given search attributes, and begins to wake runs.
    /// Without a cluster, it takes every shard.
    /// </summary>
    public static async Task<WorkflowEngine> StartAsync(
        IStore store,
        NodeStatus self,
        ICluster? cluster,
        IDialer dialer,
        ClusterIdentity identity,
        IEnumerable<string> namespaces,
        IDictionary<string, IndexedValueType> attributes,
        LiveSettings settings,
        TimeProvider clock,
        ILogger logger)
    {
        var engine = new WorkflowEngine(store, self, cluster, dialer, settings, clock, logger);
        try
        {
            // Read before anything is written, so that a file which proves damaged is left as it is.
            await engine.Registry.LoadAsync();
            await engine.Keys.LoadAsync();

            // This node must know of any older one before it tells another cluster which features can be used.
            await engine.Router.LookAgainAsync();
            await engine.Topology.AssumeAsync(identity, hasGlobalNamespaces: engine.Registry.All.Any(space => space.IsGlobal));
            if (cluster is null)
            {
                engine.Shards.Gain((await store.TakeShardsAsync()).Select((epoch, shard) => new ShardRecord(shard, epoch, "")));
            }

            foreach (var name in namespaces.Prepend(NamespaceRules.DefaultName))
            {
                await engine.Namespaces.EnsureAsync(name);
                if (attributes.Count > 0)
                {
                    await engine.SearchAttributes.AddAsync(new() { Namespace = name, SearchAttributes = { attributes } });
                }
            }

            var stop = engine._stopping.Token;
            engine._wakeups.Start(engine._waking.WakeAsync);
            engine._loops = Task.WhenAll(
                Task.Run(() => engine._sweeper.RunAsync(stop)),
                Task.Run(() => engine.Replication.RunAsync(stop)),
                engine.TimeSkipper?.RunAsync(stop) ?? Task.CompletedTask);
            return engine;
        }
        catch
        {
            await engine.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        _gauges.Dispose();
        await _stopping.CancelAsync();
        await _loops;
        await _wakeups.DisposeAsync();
        _retryLines.Dispose();
        _committer.Dispose();
        await _tallies.DisposeAsync();
        _autoscaler.Dispose();
        Replication.Dispose();
        Registry.Dispose();
        Topology.Dispose();
        _stopping.Dispose();
    }
}
