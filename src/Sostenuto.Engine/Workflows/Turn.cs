using Sostenuto.Core.Branches;
using Sostenuto.Core.Chains;
using Sostenuto.Engine.Activities;
using Sostenuto.Engine.Commits;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Sending;
using Sostenuto.Engine.RetryAudit;
using Sostenuto.Engine.RetryBudgets;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Workflows;

internal sealed record TurnServices(
    IStore Store,
    NamespaceRegistry Namespaces,
    HistoryReader History,
    RunCache Cache,
    ShardLeases Shards,
    StepCommitter Committer,
    UndeliveredActivities Undelivered,
    RetryLines RetryLines,
    TallyBook Tallies,
    TimeProvider Clock);

/// <summary>
/// Sole access to one workflow id, held until its steps are committed. So whatever the next turn finds in memory is on disk.
/// </summary>
internal sealed class Turn(WorkflowSlot slot, ShardLease? lease, Namespace space, TurnServices services) : IDisposable
{
    private readonly List<RunStep> _uncommitted = [];
    private LoadedRun? _current =
        (slot.ClosedRun ?? services.Cache.Take(slot.Workflow)) is { } kept && kept.Epoch == lease?.Epoch ? kept : null;
    private bool _hasReadCurrent;

    public WorkflowSlot Slot => slot;

    /// <summary>As it was when the turn began. A graceful failover waits for the turns that began before it.</summary>
    public Namespace Namespace => space;

    /// <summary>
    /// The one under which the turn began. A later one would let it write over what another node did in between.
    /// </summary>
    private ShardLease Lease =>
        lease is { Lost.IsCancellationRequested: false } ? lease : throw new ShardLostException(slot.Shard);

    public async ValueTask<LoadedRun?> FindAsync(Guid? runId)
    {
        _ = Lease;

        // A call that has been waiting may find its namespace deleted.
        if (!services.Namespaces.IsLive(space.Id)) throw NamespaceRegistry.NotFound(space.Name);
        if (_current is null && !_hasReadCurrent)
        {
            // Nothing else can start a run during the turn, so a workflow that has none is looked for only once.
            var stored = await services.Store.ReadCurrentRunAsync(slot.Workflow);
            (_current, _hasReadCurrent) = (stored is null ? null : LoadedRun.From(slot.Workflow, stored), true);
        }

        if (runId is not { } id || _current?.Run.Id == id) return _current;
        return await services.Store.ReadRunAsync(slot.Workflow, id) is { } earlier
            ? LoadedRun.From(slot.Workflow, earlier)
            : null;
    }

    public async ValueTask<LoadedRun> RequireAsync(Guid? runId) =>
        await FindAsync(runId) ?? throw RefusalException.NotFound(TemporalWords.NoSuchRun(slot.Workflow.WorkflowId, runId));

    /// <summary>The latest run of the chain that began with <paramref name="firstRunId"/>, or null if none is left.</summary>
    public async ValueTask<LoadedRun?> FindChainAsync(string firstRunId)
    {
        if (await FindAsync(runId: null) is { } current && current.Run.Record.FirstRunId == firstRunId) return current;
        var found = await FindAsync(Guid.Parse(firstRunId));
        while (found is not null && Next(found.Run) is not "" and var next) found = await FindAsync(Guid.Parse(next));
        return found;

        static string Next(Run run) => run.Bookkeeping.ResetRunId is "" ? run.Record.NextRunId : run.Bookkeeping.ResetRunId;
    }

    public RunStep Begin(LoadedRun run) => Takeover.IsOutranked(run.Run, _current?.Run) && space.IsActive
        ? throw RefusalException.NotFound("workflow execution not found: another run has won after a failover.")
        : BeginOnAny(run);

    /// <summary>Also on an open run that is not the current one, which only a wake-up may touch, to end it.</summary>
    public RunStep BeginOnAny(LoadedRun run) => Begin(run, Context());

    /// <summary>Begins the first step of a new current run.</summary>
    public RunStep BeginNewRun(Guid? runId = null) => BeginNewRun(runId, Context());

    /// <summary>Begins a step with one input. A refused input changes nothing, so the run stays cached.</summary>
    public (RunStep Step, TReply Reply) Apply<TReply>(LoadedRun run, Func<RunStep, TReply> input)
    {
        var step = Begin(run);
        try
        {
            return (step, input(step));
        }
        catch (RefusalException)
        {
            _uncommitted.Remove(step);
            services.Tallies.Record(space, step.Core);
            throw;
        }
    }

    /// <inheritdoc cref="Apply{TReply}"/>
    public void Apply(LoadedRun run, Action<Step> input) => Apply(run, step =>
    {
        input(step.Core);
        return true;
    });

    /// <summary>
    /// Commits changes that no step makes: deletions, and what other clusters have done. <paramref name="change"/> may alter
    /// loaded runs. It returns the writes, and the run that is current afterwards if it knows that.
    /// </summary>
    public async Task OverwriteAsync(Func<(IReadOnlyList<RunWrite>, LoadedRun?)> change, OutgoingTask? task = null)
    {
        // Forgotten first, because after a failure only the store knows what is there.
        var before = _current;
        (_current, _hasReadCurrent) = (null, false);
        var (writes, current) = change();
        var lastCreated = writes.LastOrDefault(write => write.Revision == 1)?.RunId ?? before?.Run.Id;
        var currentRunId = current?.Run.Id == lastCreated ? null : current?.Run.Id;
        await services.Committer.CommitAsync(slot.Workflow, Lease, writes, task, currentRunId);
        _current = current;
        slot.Announce(mayHaveClosed: true);
    }

    public Task DeleteAsync(LoadedRun loaded, OutgoingTask? task = null) =>
        OverwriteAsync(() => ([loaded.Deletion()], null), task);

    public async Task CommitAsync()
    {
        if (_uncommitted.Find(step => step.Core.Successor is not null) is { Core.Successor: { } successor } closed)
        {
            var firstEvent = await services.History.ReadEventAsync(closed.Core.Run.Id, closed.Tail, eventId: 1);
            RunChains.Continue(BeginNewRun(successor.RunId, closed.Core.Context).Core, closed.Core, firstEvent);
        }

        if (space.IsGlobal && _current is { } current && Claims.NeedsRenewal(current.Run, _uncommitted.ConvertAll(s => s.Core)))
        {
            Claims.Renew(Begin(current).Core);
        }

        foreach (var step in _uncommitted) services.RetryLines.HoldExcess(space, step.Core);
        try
        {
            await services.Committer.CommitAsync(slot, Lease, space, _uncommitted);
        }
        catch (StoreUnavailableException)
        {
            // If the commit went through after all, it has started attempts that no worker will hear of.
            foreach (var step in _uncommitted) services.Undelivered.Release(step.Core.StartedAttempts);
            throw;
        }

        foreach (var step in _uncommitted)
        {
            services.RetryLines.Earn(space, step.Core);
            services.Tallies.Record(space, step.Core);
        }

        slot.Announce(mayHaveClosed: _uncommitted.Exists(step => !step.Core.Run.IsOpen));
        _uncommitted.Clear();
    }

    public void Dispose()
    {
        // A step changes the run in place. If it was not committed for certain, only the store knows the truth.
        if (_uncommitted.Count > 0)
        {
            _current = null;
            slot.Announce(mayHaveClosed: true);
        }

        // A closed run will be needed again only if it has letters to send.
        var isNeeded = _current is { Run.IsOpen: true } or { Run.Outbox.Count: > 0 };
        _current?.Epoch = lease?.Epoch ?? 0;
        slot.ClosedRun = isNeeded ? null : _current;
        if (isNeeded && _current is not null) services.Cache.Put(_current);

        // Checked after the run is back, because a deletion meanwhile did not find it in the cache.
        if (!services.Namespaces.IsLive(space.Id)) services.Cache.Take(slot.Workflow);
        slot.Gate.Release();
    }

    private StepContext Context()
    {
        space.RequireActive();
        return space.Context(services.Clock.GetUtcNow());
    }

    private RunStep BeginNewRun(Guid? runId, StepContext context)
    {
        var previous = _current?.Run;
        _current = new(new(slot.Workflow, runId ?? context.NewId()));
        var step = Begin(_current, context);
        Claims.Succeed(step.Core, previous);
        return step;
    }

    private RunStep Begin(LoadedRun run, StepContext context)
    {
        var step = new RunStep(slot, run, context, isOnCurrentRun: run == _current);
        _uncommitted.Add(step);
        return step;
    }
}
