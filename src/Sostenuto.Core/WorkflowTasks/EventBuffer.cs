using Sostenuto.Core.Runs;

namespace Sostenuto.Core.WorkflowTasks;

/// <summary>Events that have no id yet, because they arrived while a worker held a workflow task.</summary>
internal sealed class EventBuffer(PartLedger ledger) : IStoredParts
{
    private readonly Parts<long, HistoryEvent> _byArrival = new(PartKind.BufferedEvent, ledger);

    public int Count => _byArrival.Count;

    public long Bytes { get; private set; }

    /// <summary>In no particular order.</summary>
    public IEnumerable<HistoryEvent> Events => _byArrival.Values;

    public void Add(HistoryEvent @event)
    {
        _byArrival.Put(_byArrival.Keys.DefaultIfEmpty().Max() + 1, @event);
        Bytes += @event.CalculateSize();
    }

    public void Remove(Func<HistoryEvent, bool> match)
    {
        var arrival = _byArrival.Keys.Single(key => match(_byArrival[key]));
        Bytes -= _byArrival[arrival].CalculateSize();
        _byArrival.Remove(arrival);
    }

    public List<HistoryEvent> InOrder() => [.. _byArrival.Keys.Order().Select(key => _byArrival[key])];

    public List<HistoryEvent> TakeInOrder()
    {
        var events = InOrder();
        _byArrival.Clear();
        Bytes = 0;
        return events;
    }

    public void Restore(string key, ReadOnlySpan<byte> data) => Bytes += _byArrival.Restore(key, data).CalculateSize();

    public void Forget(string key) => Bytes -= _byArrival.Forget(key)?.CalculateSize() ?? 0;
}
