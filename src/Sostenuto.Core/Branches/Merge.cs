using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Branches;

/// <summary>
/// Works out what becomes of one workflow's runs on news from another cluster, and changes nothing. Repeats are ignored, a gap
/// is filled by asking the sender, and of two branches the one with the higher version wins.
/// </summary>
internal sealed class Merge(Run? current)
{
    private readonly Arrivals _arrivals = new();

    public IReadOnlyCollection<Arrival> Arrivals => _arrivals.Accepted;

    /// <summary>The runs that the sender has taken further and then deleted, as retention does while we are away.</summary>
    public List<Run> Vanished { get; } = [];

    /// <summary>The runs that led up to our current one and do not lead up to the winner.</summary>
    public List<Run> Abandoned { get; private set; } = [];

    /// <summary>Those of them of which no other news has come.</summary>
    public IEnumerable<Run> MerelyAbandoned => Abandoned.Where(run => _arrivals.Find(run.Id) is null);

    /// <summary>What was acknowledged on the branches that lose. It must be kept safe before anything is replaced.</summary>
    public List<Stray> Strays { get; } = [];

    /// <summary>The current run afterwards.</summary>
    public Guid? Winner { get; private set; }

    public IEnumerable<Need> Plan(IEnumerable<RunImage> images) =>
        images.SelectMany(Consider).Concat(ChooseWinner()).Concat(SalvageLosers());

    private IEnumerable<Need> Consider(RunImage image)
    {
        var runId = Guid.Parse(image.RunId);
        yield return Need.Stored(runId, out var stored);
        if (image.Head.IsEmpty)
        {
            foreach (var need in _arrivals.Fetch(runId)) yield return need;
            yield break;
        }

        var (head, ours) = (RunHead.Parser.ParseFrom(image.Head), VersionHistory.Of(_arrivals.HeadOf(stored)));
        switch (VersionHistory.Compare(VersionHistory.Of(head), ours))
        {
            case Kinship.Known:
                break;
            case Kinship.Loses:
                Strays.AddRange(Salvage.From(head, image.Events().Concat(image.BufferedEvents())));
                break;
            case Kinship.Ahead when image.HasAfterStep && image.AfterStep == ours.End().LastStep:
                if (_arrivals.Find(runId) is { } earlier) earlier.Extend(image, head);
                else _arrivals.Accept(new(runId, stored.Run, image, head));
                break;
            default:
                foreach (var need in _arrivals.Fetch(runId)) yield return need;
                if (_arrivals.Fetched(runId) is null) Forget(stored);
                break;
        }
    }

    private void Forget(StoredRunNeed deleted)
    {
        _arrivals.Reject(deleted.RunId);
        if (deleted.Run is { } run && !Vanished.Contains(run)) Vanished.Add(run);
    }

    /// <summary>
    /// A run's end and its successor's start are stored together here as they were there. Otherwise a failover in between would
    /// find a chain that leads nowhere. So the winner is chosen again for as long as choosing it brings more news.
    /// </summary>
    private IEnumerable<Need> ChooseWinner()
    {
        for (var fetched = 0; ;)
        {
            // A whole run is as the sender has it now, which may be after it has made way for another.
            if ((_arrivals.FetchCount > fetched && Arrivals.Count + Vanished.Count > 0) || LacksClaim())
            {
                yield return Need.Remote(runId: null, new(), out var theirs);
                foreach (var need in theirs.Image is { } image ? _arrivals.Fetch(Guid.Parse(image.RunId)) : []) yield return need;
            }

            fetched = _arrivals.FetchCount;
            if (Best() is not var (winnerId, winner)) yield break;
            var walk = new LineWalk(_arrivals, current);
            foreach (var need in walk.Follow(winnerId, winner)) yield return need;
            (Winner, Abandoned) = (winnerId, [.. walk.Abandoned.Except(Vanished)]);
            if (_arrivals.FetchCount == fetched) yield break;
        }
    }

    /// <summary>Whether a step has come under a version whose claim has not.</summary>
    private bool LacksClaim() => Arrivals.Any(arrival =>
        VersionHistory.Of(arrival.Head).End().Version > VersionHistory.Of(Best()?.Head).ClaimVersion);

    private (Guid Id, RunHead Head)? Best()
    {
        var candidates = Arrivals.Select(arrival => (Id: arrival.RunId, arrival.Head)).ToList();
        if (current is not null && _arrivals.Find(current.Id) is null && !Vanished.Contains(current))
        {
            candidates.Add((current.Id, current.Head));
        }

        return candidates.Count == 0 ? null : candidates.MaxBy(run => Claims.Rank(run.Id, run.Head));
    }

    private IEnumerable<Need> SalvageLosers()
    {
        var replaced = Arrivals.Where(arrival => arrival.ReplacesFrom > 0).Select(arrival => arrival.Stored).OfType<Run>();
        foreach (var run in replaced.Union(Abandoned).OrderBy(run => Claims.BornAt(run.Head)))
        {
            var fromEventId = Abandoned.Contains(run) ? 1 : _arrivals.Find(run.Id)?.ReplacesFrom ?? 1;
            yield return Need.Events(run, fromEventId, out var events);
            Strays.AddRange(Salvage.From(run, events.Found));
        }
    }
}
