using Sostenuto.Core.Branches;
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
    private Branch? _branch;

    protected Machine(WorkflowKey key, Guid id) => (Key, Id, Outbox) = (key, id, new(Ledger));

    public WorkflowKey Key { get; }

    public Guid Id { get; }

    public Letters Outbox { get; }

    public PartLedger Ledger { get; } = new();

    public bool IsStored => _storedListing is not null;

    /// <summary>Set by the step that removes it.</summary>
    public bool IsDeleted { get; set; }

    public Branch Branch => _branch ?? VersionHistory.OfLocal(Listing.StartedAt);

    public long WakeAt => IsDeleted ? 0 : Micros.Least(Deadline, Outbox.Deadline);

    protected abstract IMessage Head { get; }

    protected abstract long Deadline { get; }

    protected abstract Listing Listing { get; }

    public void Restore(ReadOnlySpan<byte> head)
    {
        var stored = MachineHead.Parser.ParseFrom(head);
        Head.MergeFrom(stored.Record);
        (_storedWakeAt, _storedListing, _branch) = (stored.WakeAt, Listing, stored.Branch);
    }

    /// <summary>Counts a step that is finished, and returns the head again.</summary>
    public byte[] Advance(long version)
    {
        (_branch = Branch).Advance(version, lastEventId: 0);
        return HeadBytes();
    }

    /// <summary>
    /// What to store so that this copy, from another cluster, takes the place of ours. A machine is sent whole, so the later of
    /// two is simply the one with the higher version, even if that is of another machine under the same name.
    /// </summary>
    public StepOutcome? Supersede(Machine? ours, RunImage image)
    {
        if (ours is not null && Rank().CompareTo(ours.Rank()) <= 0) return null;
        var same = ours?.Id == Id ? ours : null;
        var parts = image.Changes(same?.Ledger.StoredKeys ?? []);
        return new([], parts, [], [], same?._storedWakeAt ?? 0, _storedWakeAt, Listings.Change(Listing, parts));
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
        return (HeadBytes(), outcome);
    }

    private byte[] HeadBytes() =>
        new MachineHead { WakeAt = WakeAt, Record = Head.ToByteString(), Branch = _branch }.ToByteArray();

    private (long Version, long BornAt, Guid Id, long Step) Rank() =>
        (Branch.End().Version, Branch.BornAt, Id, Branch.End().LastStep);
}
