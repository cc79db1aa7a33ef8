using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Outbox;

/// <summary>
/// A machine's outbox. Letters are stored by the step that posts them, and keep the machine's wake-up due until a later
/// step settles them. So they need no queue of their own, and survive whatever a timer survives.
/// </summary>
internal sealed class Letters(PartLedger ledger) : IStoredParts
{
    private readonly Parts<long, Letter> _byNumber = new(PartKind.Letter, ledger);
    private long _lastNumber;

    public int Count => _byNumber.Count;

    public IEnumerable<Letter> All => _byNumber.Values;

    public long Deadline => Count == 0 ? 0 : ByTarget().Min(letters => letters.First().DueAt);

    public void Post(Errand errand, string target, long now, long eventId = 0, string runId = "") => _byNumber.Put(
        ++_lastNumber,
        new() { Number = _lastNumber, Errand = errand, Target = target, EventId = eventId, RunId = runId, DueAt = now });

    /// <summary>Copies of the oldest letters that may go now. One that is put off holds up those to the same target.</summary>
    public List<Letter> Due(long now, int most) => Count == 0
        ? []
        : [.. ByTarget().Where(letters => letters.First().DueAt <= now).SelectMany(l => l).Take(most).Select(l => l.Clone())];

    /// <summary>Returns false if the letter was withdrawn while it was on its way.</summary>
    public bool Remove(Letter letter)
    {
        if (!letter.Equals(_byNumber.Find(letter.Number))) return false;
        _byNumber.Remove(letter.Number);
        return true;
    }

    /// <summary>Takes back the letter that starts a run, once that run has been heard from.</summary>
    public void WithdrawStart(string runId)
    {
        var start = All.FirstOrDefault(l => l.Errand is Errand.StartChild or Errand.StartScheduledRun && l.RunId == runId);
        if (start is not null) Remove(start);
    }

    public void PutOff(Letter letter, long until)
    {
        if (Remove(letter)) _byNumber.Put(letter.Number, new(letter) { DueAt = until, Failures = letter.Failures + 1 });
    }

    public void Clear() => _byNumber.Clear();

    public void Restore(string key, ReadOnlySpan<byte> data) =>
        _lastNumber = Math.Max(_lastNumber, _byNumber.Restore(key, data).Number);

    public void Forget(string key) => _byNumber.Forget(key);

    private IEnumerable<IGrouping<string, Letter>> ByTarget() => All.OrderBy(l => l.Number).GroupBy(l => l.Target);
}
