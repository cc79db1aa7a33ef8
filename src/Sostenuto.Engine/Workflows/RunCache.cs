namespace Sostenuto.Engine.Workflows;

/// <summary>
/// The runs that were used last, within a byte budget. A turn takes its run out and puts it back,
/// so nothing in here is ever in use or ahead of the store.
/// </summary>
internal sealed class RunCache(Func<long> readBudgetBytes)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<WorkflowKey, LinkedListNode<(LoadedRun Run, long Bytes)>> _places = [];
    private readonly LinkedList<(LoadedRun Run, long Bytes)> _oldestFirst = [];
    private long _bytes;

    public long Bytes => Volatile.Read(ref _bytes);

    public LoadedRun? Take(WorkflowKey workflow)
    {
        lock (_lock) return Remove(workflow);
    }

    public void Put(LoadedRun run)
    {
        var (bytes, budgetBytes) = (run.EstimatedBytes, readBudgetBytes());
        // A run that would push out most of the others pays for its size alone.
        if (bytes > budgetBytes / 2) return;
        lock (_lock)
        {
            _places.Add(run.Run.Workflow, _oldestFirst.AddLast((run, bytes)));
            _bytes += bytes;
            while (_bytes > budgetBytes && _oldestFirst.First is { } oldest) Remove(oldest.Value.Run.Run.Workflow);
        }
    }

    public void Forget(Guid namespaceId)
    {
        lock (_lock)
        {
            foreach (var workflow in _places.Keys.Where(key => key.NamespaceId == namespaceId).ToList()) Remove(workflow);
        }
    }

    private LoadedRun? Remove(WorkflowKey workflow)
    {
        if (!_places.Remove(workflow, out var place)) return null;
        _oldestFirst.Remove(place);
        _bytes -= place.Value.Bytes;
        return place.Value.Run;
    }
}
