using Sostenuto.Engine.Activities;
using Sostenuto.Engine.Commits;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.RetryAudit;
using Sostenuto.Engine.RetryBudgets;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Workflows;

/// <summary>The only way to a run: visit its workflow, take a turn, and read the run or step it.</summary>
internal sealed class WorkflowRuns
{
    private readonly WorkflowSlots _slots;
    private readonly TurnServices _services;

    public WorkflowRuns(
        IStore store,
        WorkflowSlots slots,
        NamespaceRegistry namespaces,
        HistoryReader history,
        RunCache cache,
        ShardLeases shards,
        StepCommitter committer,
        UndeliveredActivities undelivered,
        TallyBook tallies,
        LiveSettings settings,
        TimeProvider clock)
    {
        _slots = slots;
        var lines = new RetryLines(this, namespaces, shards, settings, clock);
        _services = new(store, namespaces, history, cache, shards, committer, undelivered, lines, tallies, clock);
        namespaces.Changed += id =>
        {
            if (namespaces.IsLive(id)) return;

            // A global namespace can come back under the same id, and its copy would pass over runs that are only cached.
            _services.Cache.Forget(id);
            _slots.AnnounceAll(id);
        };
        namespaces.FailedOver += space => _slots.AnnounceAll(space.Id);
    }

    public RetryLines RetryLines => _services.RetryLines;

    /// <summary>Feeds one input to a run, and returns its reply once the step is committed.</summary>
    public async Task<TReply> StepAsync<TReply>(RunAddress address, Func<RunStep, TReply> input)
    {
        using var visit = Visit(address.Namespace, address.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        var (_, reply) = turn.Apply(await turn.RequireAsync(address.RunId), input);
        await turn.CommitAsync();
        return reply;
    }

    public Task ApplyAsync(RunAddress address, Action<Step> input) => StepAsync(address, step =>
    {
        input(step.Core);
        return true;
    });

    public WorkflowVisit Visit(Namespace space, string workflowId, bool mayWait = false) =>
        new(_slots, _slots.Pin(new(space.Id, workflowId), mayWait), space, _services);
}

/// <summary>Keeps a workflow's slot in memory, so that a call can wait for a change between its turns.</summary>
internal readonly struct WorkflowVisit(WorkflowSlots slots, WorkflowSlot slot, Namespace space, TurnServices services)
    : IDisposable
{
    public WorkflowSlot Slot => slot;

    public async ValueTask<Turn> TakeTurnAsync()
    {
        await slot.Gate.WaitAsync();
        return new(slot, services.Shards.Find(slot.Shard), services.Namespaces.Latest(space), services);
    }

    public void Dispose() => slots.Unpin(slot);
}
