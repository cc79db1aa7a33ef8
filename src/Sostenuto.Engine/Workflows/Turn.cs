using Sostenuto.Core.Time;
using Sostenuto.Engine.Commits;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Workflows;

internal sealed record TurnServices(IStore Store, ShardLeases Shards, StepCommitter Committer, TimeProvider Clock);

/// <summary>
/// Sole access to one workflow id, held until its steps are committed. So whatever the next turn finds in memory is on disk.
/// </summary>
internal sealed class Turn(WorkflowSlot slot, Namespace space, TurnServices services) : IDisposable
{
    private readonly List<RunStep> _uncommitted = [];

    public WorkflowSlot Slot => slot;

    public async ValueTask<LoadedRun?> FindAsync(Guid? runId)
    {
        services.Shards.RequireEpoch(slot.Shard);
        if (slot.Current is null && await services.Store.ReadCurrentRunAsync(slot.Workflow) is { } current)
        {
            slot.Current = LoadedRun.From(slot.Workflow, current);
        }

        if (runId is not { } id || slot.Current is null || slot.Current.Run.Id == id) return slot.Current;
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
        var step = new RunStep(
            slot, run, new(space.Name, space.FailoverVersion, space.Limits, Micros.Of(services.Clock.GetUtcNow()), Guid.NewGuid));
        _uncommitted.Add(step);
        return step;
    }

    /// <summary>Begins the first step of a new current run.</summary>
    public RunStep BeginNewRun()
    {
        // Ids that follow the clock keep the rows of recent runs together, so a commit touches few pages.
        slot.Current = new(new(slot.Workflow, Guid.CreateVersion7(services.Clock.GetUtcNow())));
        return Begin(slot.Current);
    }

    public async Task CommitAsync()
    {
        await services.Committer.CommitAsync(slot, _uncommitted);
        slot.Announce(mayHaveClosed: _uncommitted.Exists(step => !step.Core.Run.IsOpen));
        _uncommitted.Clear();
    }

    public void Dispose()
    {
        // A step changes the run in place. If it was not committed for certain, only the store knows the truth.
        if (_uncommitted.Count > 0)
        {
            slot.Current = null;
            slot.Announce(mayHaveClosed: true);
        }

        slot.Gate.Release();
    }
}
