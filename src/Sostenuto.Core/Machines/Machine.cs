using Sostenuto.Core.Outbox;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Machines;

/// <summary>
/// State that is not a run and has no history, but is stored, woken, listed and heard from just as a run is:
/// a schedule, or a batch operation.
/// </summary>
internal abstract class Machine
{
    private long _storedWakeAt;
    private Listing? _storedListing;

    protected Machine(WorkflowKey key, Guid id) => (Key, Id, Outbox) = (key, id, new(Ledger));

    public WorkflowKey Key { get; }

    public Guid Id { get; }

    public Letters Outbox { get; }

    public PartLedger Ledger { get; } = new();

    public bool IsStored => _storedListing is not null;

    /// <summary>Set by the step that removes it.</summary>
    public bool IsDeleted { get; set; }

    public long WakeAt => IsDeleted ? 0 : Micros.Least(Deadline, Outbox.Deadline);

    protected abstract IMessage Head { get; }

    protected abstract long Deadline { get; }

    protected abstract Listing Listing { get; }

    public void Restore(ReadOnlySpan<byte> head)
    {
        var stored = MachineHead.Parser.ParseFrom(head);
        Head.MergeFrom(stored.Record);
        (_storedWakeAt, _storedListing) = (stored.WakeAt, Listing);
    }

    public virtual void Restore(PartKind kind, string key, ReadOnlySpan<byte> data)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((int)kind, (int)PartKind.Letter, nameof(kind));
        Outbox.Restore(key, data);
    }

    public (byte[] Head, StepOutcome Outcome) Finish()
    {
        var (parts, listing, wakeAt) = (Ledger.TakeChanges(), Listing, WakeAt);
        var change = Listings.Change(listing == _storedListing ? null : listing, parts);
        var outcome = new StepOutcome([], parts, [], [], _storedWakeAt, wakeAt, change);
        (_storedWakeAt, _storedListing) = (wakeAt, listing);
        return (new MachineHead { WakeAt = wakeAt, Record = Head.ToByteString() }.ToByteArray(), outcome);
    }
}
