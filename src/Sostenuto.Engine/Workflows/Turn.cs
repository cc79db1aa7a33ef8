using Sostenuto.Core.Time;
using Sostenuto.Engine.Activities;
using Sostenuto.Engine.Commits;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Workflows;

internal sealed record TurnServices(
    IStore Store,
    RunCache Cache,
    ShardLeases Shards,
    StepCommitter Committer,
    UndeliveredActivities Undelivered,
    TimeProvider Clock);

/// <summary>
/// Sole access to one workflow id, held until its steps are committed. So whatever the next turn finds in memory is on disk.
/// </summary>
internal sealed class Turn(WorkflowSlot slot, Namespace space, TurnServices services) : IDisposable
{
    private readonly List<RunStep> _uncommitted = [];
    private LoadedRun? _current = slot.ClosedRun ?? services.Cache.Take(slot.Workflow);

    public WorkflowSlot Slot => slot;

    public async ValueTask<LoadedRun?> FindAsync(Guid? runId)
    {
        services.Shards.RequireEpoch(slot.Shard);
        if (_current is null && await services.Store.ReadCurrentRunAsync(slot.Workflow) is { } current)
        {
            _current = LoadedRun.From(slot.Workflow, current);
        }

        if (runId is not { } id || _current is null || _current.Run.Id == id) return _current;
        return await services.Store.ReadRunAsync(slot.Workflow, id) is { } earlier
            ? LoadedRun.From(slot.Workflow, earlier)
            : null;
    }

    public async ValueTask<LoadedRun> RequireAsync(Guid? runId) => await FindAsync(runId) ?? throw RefusalException.NotFound(
        runId is null
            ? $"workflow not found for ID: {slot.Workflow.WorkflowId}"
            : $"workflow execution not found: {slot.Workflow.WorkflowId} has no run {runId}.");

    public RunStep Begin(LoadedRun run)
    {
        var now = Micros.Of(services.Clock.GetUtcNow());
        var step = new RunStep(slot, run, new(space.Name, space.FailoverVersion, space.Limits, now, Guid.NewGuid));
        _uncommitted.Add(step);
        return step;
    }

    /// <summary>Begins the first step of a new current run.</summary>
    public RunStep BeginNewRun()
    {
        // Ids that follow the clock keep the rows of recent runs together, so a commit touches few pages.
        _current = new(new(slot.Workflow, Guid.CreateVersion7(services.Clock.GetUtcNow())));
        return Begin(_current);
    }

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
            throw;
        }
    }

    public async Task CommitAsync()
    {
        try
        {
            await services.Committer.CommitAsync(slot, _uncommitted);
        }
        catch (StoreUnavailableException)
        {
            // If the commit went through after all, it has started attempts that no worker will hear of.
            foreach (var step in _uncommitted) services.Undelivered.Release(space, step.Core.StartedAttempts);
            throw;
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

        slot.ClosedRun = _current is { Run.IsOpen: false } ? _current : null;
        if (_current is { Run.IsOpen: true }) services.Cache.Put(_current);
        slot.Gate.Release();
    }
}
