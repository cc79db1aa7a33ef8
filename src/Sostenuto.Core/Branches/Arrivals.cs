using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Branches;

/// <summary>The copies of a workflow's runs that have come from another cluster, and which are to be stored.</summary>
internal sealed class Arrivals
{
    private readonly Dictionary<Guid, Arrival> _accepted = [];
    private readonly Dictionary<Guid, Arrival?> _fetched = [];

    public IReadOnlyCollection<Arrival> Accepted => _accepted.Values;

    public int FetchCount => _fetched.Count;

    public long FetchedBytes { get; private set; }

    public Arrival? Find(Guid runId) => _accepted.GetValueOrDefault(runId);

    /// <summary>Null if the sender has no such run.</summary>
    public Arrival? Fetched(Guid runId) => _fetched[runId];

    /// <summary>The head that a stored run, or one that is new here, is to have.</summary>
    public RunHead? HeadOf(StoredRunNeed stored) => Find(stored.RunId)?.Head ?? stored.Run?.Head;

    public void Accept(Arrival arrival) => _accepted[arrival.RunId] = arrival;

    public void Reject(Guid runId) => _accepted.Remove(runId);

    /// <summary>Asks the sender for a whole run, once, and accepts it if it is ahead of ours or wins over it.</summary>
    public IEnumerable<Need> Fetch(Guid runId)
    {
        if (!_fetched.TryAdd(runId, null)) yield break;
        yield return Need.Stored(runId, out var stored);
        var ours = VersionHistory.Of(stored.Run?.Head);
        yield return Need.Remote(runId, ours, out var remote);
        if (remote.Image is not { } image) yield break;

        FetchedBytes += image.CalculateSize();
        var head = RunHead.Parser.ParseFrom(image.Head);
        var theirs = VersionHistory.Of(head);
        var kinship = VersionHistory.Compare(theirs, ours);
        var arrival = _fetched[runId] = new(runId, stored.Run, image, head)
        {
            ReplacesFrom = kinship == Kinship.Ahead ? 0 : VersionHistory.Fork(theirs, ours).LastEventId + 1,
        };
        if (kinship is Kinship.Ahead or Kinship.Wins) Accept(arrival);
    }
}
