namespace Sostenuto.Engine.Workflows;

/// <summary>The slots of the workflows that calls are using now.</summary>
internal sealed class WorkflowSlots
{
    private const int MostWaitingCalls = 10_000;

    // Callers who wait must never crowd out the steps that they wait for.
    private const int MostCalls = 2 * MostWaitingCalls;

    private readonly Lock _lock = new();
    private readonly Dictionary<WorkflowKey, (WorkflowSlot Slot, int Pins)> _pinned = [];

    public WorkflowSlot Pin(WorkflowKey workflow, bool mayWait)
    {
        lock (_lock)
        {
            var (slot, pins) = _pinned.TryGetValue(workflow, out var pinned) ? pinned : (new(workflow), 0);
            if (pins >= (mayWait ? MostWaitingCalls : MostCalls))
            {
                throw RefusalException.Exhausted(
                    ResourceExhaustedCause.BusyWorkflow, $"The workflow has {pins} calls in progress, which is the limit.");
            }

            _pinned[workflow] = (slot, pins + 1);
            return slot;
        }
    }

    public void Unpin(WorkflowSlot slot)
    {
        lock (_lock)
        {
            var pins = _pinned[slot.Workflow].Pins - 1;
            if (pins == 0) _pinned.Remove(slot.Workflow);
            else _pinned[slot.Workflow] = (slot, pins);
        }
    }

    public void AnnounceAll(Guid namespaceId)
    {
        lock (_lock)
        {
            foreach (var (slot, _) in _pinned.Values.Where(pinned => pinned.Slot.Workflow.NamespaceId == namespaceId))
            {
                slot.Announce(mayHaveClosed: true);
            }
        }
    }

    /// <summary>Returns once every turn in the namespace that had begun has ended.</summary>
    public Task AwaitTurnsAsync(Guid namespaceId)
    {
        WorkflowSlot[] slots;
        lock (_lock) slots = [.. _pinned.Values.Select(pinned => pinned.Slot).Where(s => s.Workflow.NamespaceId == namespaceId)];
        return Task.WhenAll(slots.Select(async slot =>
        {
            await slot.Gate.WaitAsync();
            slot.Gate.Release();
        }));
    }
}
