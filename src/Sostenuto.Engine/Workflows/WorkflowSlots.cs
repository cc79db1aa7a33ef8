namespace Sostenuto.Engine.Workflows;

/// <summary>
/// The slots that calls are using, and within a byte budget those of the open runs that were used last.
/// A cache library would not do: a slot holds its workflow's lock, so it must never be evicted while it is in use.
/// </summary>
internal sealed class WorkflowSlots(long budgetBytes)
{
    private const int MostCallsPerWorkflow = 10_000;

    private readonly Lock _lock = new();
    private readonly Dictionary<WorkflowKey, Entry> _entries = [];
    private readonly LinkedList<Entry> _idle = [];
    private long _idleBytes;

    public WorkflowSlot Pin(WorkflowKey workflow)
    {
        lock (_lock)
        {
            if (!_entries.TryGetValue(workflow, out var entry)) _entries[workflow] = entry = new(new(workflow));
            if (entry.Pins >= MostCallsPerWorkflow)
            {
                throw RefusalException.Exhausted(
                    ResourceExhaustedCause.BusyWorkflow,
                    $"The workflow has {MostCallsPerWorkflow} calls in progress, which is the limit.");
            }

            LeaveIdle(entry);
            entry.Pins++;
            return entry.Slot;
        }
    }

    public void Unpin(WorkflowSlot slot)
    {
        lock (_lock)
        {
            var entry = _entries[slot.Workflow];
            if (--entry.Pins > 0) return;
            if (slot.Current is not { Run.IsOpen: true } current)
            {
                _entries.Remove(slot.Workflow);
                return;
            }

            entry.Bytes = current.EstimatedBytes;
            entry.IdlePlace = _idle.AddLast(entry);
            _idleBytes += entry.Bytes;
            while (_idleBytes > budgetBytes && _idle.First?.Value is { } oldest)
            {
                LeaveIdle(oldest);
                _entries.Remove(oldest.Slot.Workflow);
            }
        }
    }

    private void LeaveIdle(Entry entry)
    {
        if (entry.IdlePlace is not { } place) return;
        _idle.Remove(place);
        _idleBytes -= entry.Bytes;
        entry.IdlePlace = null;
    }

    private sealed class Entry(WorkflowSlot slot)
    {
        public WorkflowSlot Slot => slot;

        public int Pins { get; set; }

        public long Bytes { get; set; }

        public LinkedListNode<Entry>? IdlePlace { get; set; }
    }
}
