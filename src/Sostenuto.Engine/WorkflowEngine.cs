using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Activities;
using Sostenuto.Engine.Commits;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Queries;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Wakeups;
using Sostenuto.Engine.Workflows;
using Sostenuto.Engine.WorkflowTasks;

namespace Sostenuto.Engine;

/// <summary>Puts the engine together on a store, and offers its calls by feature.</summary>
internal sealed class WorkflowEngine : IAsyncDisposable
{
    private readonly NamespaceRegistry _registry;
    private readonly GroupCommitter _committer;
    private readonly WakeupScheduler _wakeups;
    private readonly WorkflowRuns _runs;

    private WorkflowEngine(
        IStore store, NamespaceRegistry registry, ShardLeases shards, EngineSettings settings, TimeProvider clock, ILogger logger)
    {
        _registry = registry;
        _committer = new(store, logger);
        _wakeups = new(store, settings.WakeupWindowCapacity, clock, logger);
        var queues = new TaskQueues(store, clock);
        var steps = new StepCommitter(_committer, shards, queues, _wakeups, settings, logger);
        _runs = new(store, new(settings.RunCacheBytes), shards, steps, clock);
        var polls = new Polls(queues, _runs, settings, clock, logger);
        var history = new HistoryReader(store);

        Namespaces = new(_registry, settings);
        Starts = new(_registry, _runs, history);
        Workflows = new(_registry, _runs, history);
        Histories = new(_registry, _runs, history);
        WorkflowTasks = new(_registry, _runs, polls, queues, history);
        Activities = new(_registry, _runs, polls, history);
        DirectQueries = new(_registry, queues, clock);
        Queries = new(_registry, _runs, DirectQueries);
    }

    public NamespaceCalls Namespaces { get; }

    public WorkflowStarts Starts { get; }

    public WorkflowCalls Workflows { get; }

    public HistoryCalls Histories { get; }

    public WorkflowTaskCalls WorkflowTasks { get; }

    public ActivityCalls Activities { get; }

    public QueryCalls Queries { get; }

    public DirectQueries DirectQueries { get; }

    /// <summary>
    /// Takes every shard, makes sure that the given namespaces and the default one exist, and begins to wake runs.
    /// </summary>
    public static async Task<WorkflowEngine> StartAsync(
        IStore store, IEnumerable<string> namespaces, EngineSettings settings, TimeProvider clock, ILogger logger)
    {
        // Read before anything is written, so that a file which proves damaged is left as it is.
        var registry = new NamespaceRegistry(store, settings.Limits);
        await registry.LoadAsync();
        var engine = new WorkflowEngine(store, registry, new(await store.TakeShardsAsync()), settings, clock, logger);
        try
        {
            foreach (var name in namespaces.Prepend(NamespaceRules.DefaultName)) await engine.Namespaces.EnsureAsync(name);
            engine._wakeups.Start(engine.WakeAsync);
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
        await _wakeups.DisposeAsync();
        _committer.Dispose();
        _registry.Dispose();
    }

    private Task<bool> WakeAsync(Wakeup wakeup)
    {
        var (workflow, runId) = (wakeup.Workflow, wakeup.Key.RunId);
        return _runs.StepAsync(new(_registry.Require(workflow.NamespaceId), workflow.WorkflowId, runId), step =>
        {
            Deadlines.Wake(step.Core);
            return step.Core.Run.Bookkeeping.WakeAt != wakeup.Key.DueAt;
        });
    }
}
