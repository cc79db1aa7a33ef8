using Sostenuto.Core.Machines;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Branches;

/// <summary>
/// Holds a workflow's strays until an active cluster has taken them. It stays in the cluster that found them, and wakes even
/// while that is a standby, so no order of failovers can lose them.
/// </summary>
internal sealed class StrayMachine : Machine
{
    private const long FirstPause = 100 * Micros.Millisecond;
    private const long LongestPause = 5 * Micros.Second;
    private const int EnoughBytes = 512 * 1024;

    private readonly Parts<long, Stray> _byNumber;
    private readonly StrayRecord _record = new();

    public StrayMachine(WorkflowKey key, Guid id)
        : base(key, id) => _byNumber = new(PartKind.Stray, Ledger);

    public long CreatedAt => _record.CreatedAt;

    protected override IMessage Head => _record;

    protected override long Deadline => _record.DueAt;

    protected override Listing Listing => new("", "", WorkflowExecutionStatus.Running, _record.CreatedAt);

    public void Add(IEnumerable<Stray> strays, long now)
    {
        foreach (var stray in strays) _byNumber.Put(++_record.LastNumber, stray);
        (_record.CreatedAt, _record.DueAt) = (Micros.Least(_record.CreatedAt, now), Micros.Least(_record.DueAt, now));
    }

    /// <summary>As many of the oldest as one call can carry, by their numbers.</summary>
    public List<(long Number, Stray Stray)> Oldest()
    {
        var (oldest, bytes) = (new List<(long, Stray)>(), 0);
        foreach (var number in _byNumber.Keys.Order().TakeWhile(_ => bytes < EnoughBytes))
        {
            oldest.Add((number, _byNumber[number]));
            bytes += _byNumber[number].CalculateSize();
        }

        return oldest;
    }

    public void Remove(IEnumerable<long> numbers, long now)
    {
        foreach (var number in numbers) _byNumber.Remove(number);
        (_record.DueAt, _record.Failures, IsDeleted) = (now, 0, _byNumber.Count == 0);
    }

    public void PutOff(long now) => _record.DueAt = now + Math.Min(FirstPause << Math.Min(_record.Failures++, 10), LongestPause);

    public override void Restore(PartKind kind, string key, ReadOnlySpan<byte> data) => _byNumber.Restore(key, data);
}
