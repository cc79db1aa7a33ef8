using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Branches;

/// <summary>
/// Works out what becomes of one workflow's runs on news from another cluster, and changes nothing. Repeats are ignored, a gap
/// is filled by asking the sender, and of two branches the one with the higher version wins.
/// </summary>
internal sealed class Merge(Run? current)
{
    // Those further back come with news of their own.
    private const int MostPredecessors = 100;

    private readonly Dictionary<Guid, Arrival> _arrivals = [];
    private readonly HashSet<Guid> _asked = [];

    public IReadOnlyCollection<Arrival> Arrivals => _arrivals.Values;

    /// <summary>The runs that the sender has taken further and then deleted, as retention does while we are away.</summary>
    public List<Run> Vanished { get; } = [];

    /// <summary>What was acknowledged on the branches that lose. It must be kept safe before anything is replaced.</summary>
    public List<Stray> Strays { get; } = [];

    /// <summary>The current run afterwards.</summary>
    public Guid? Winner { get; private set; }

    /// <summary>The run that was current, if it is left open beside the winner with no news of its own.</summary>
    public Run? Displaced =>
        current is { IsOpen: true } && Winner != current.Id && !_arrivals.ContainsKey(current.Id) && !Vanished.Contains(current)
            ? current
            : null;

    public IEnumerable<Need> Plan(IEnumerable<RunImage> images) =>
        images.SelectMany(Consider).Concat(ChooseWinner()).Concat(SalvageReplaced()).Concat(SalvageAbandoned());

    private IEnumerable<Need> Consider(RunImage image)
    {
        var runId = Guid.Parse(image.RunId);
        yield return Need.Stored(runId, out var stored);
        if (image.Head.IsEmpty)
        {
            foreach (var need in Ask(runId)) yield return need;
            yield break;
        }

        var (head, earlier) = (RunHead.Parser.ParseFrom(image.Head), _arrivals.GetValueOrDefault(runId));
        var ours = VersionHistory.Of(earlier?.Head ?? stored.Run?.Head);
        switch (VersionHistory.Compare(VersionHistory.Of(head), ours))
        {
            case Kinship.Known:
                break;
            case Kinship.Loses:
                Strays.AddRange(Salvage.From(head, image.Events().Concat(image.BufferedEvents())));
                break;
            case Kinship.Ahead when image.HasAfterStep && image.AfterStep == ours.End().LastStep:
                if (earlier is null) _arrivals[runId] = new(runId, stored.Run, image, head);
                else earlier.Extend(image, head);
                break;
            default:
                foreach (var need in Ask(runId, wasAhead: true)) yield return need;
                break;
        }
    }

    private IEnumerable<Need> Ask(Guid runId, bool wasAhead = false)
    {
        if (!_asked.Add(runId)) yield break;
        yield return Need.Stored(runId, out var stored);
        var ours = VersionHistory.Of(stored.Run?.Head);
        yield return Need.Remote(runId, ours, out var remote);
        if (remote.Image is not { } image)
        {
            if (wasAhead) _arrivals.Remove(runId);
            if (wasAhead && stored.Run is { } run) Vanished.Add(run);
            yield break;
        }

        var head = RunHead.Parser.ParseFrom(image.Head);
        var theirs = VersionHistory.Of(head);
        if (VersionHistory.Compare(theirs, ours) is not ((Kinship.Ahead or Kinship.Wins) and var kinship)) yield break;
        _arrivals[runId] = new(runId, stored.Run, image, head)
        {
            ReplacesFrom = kinship == Kinship.Wins ? VersionHistory.Fork(theirs, ours).LastEventId + 1 : 0,
        };
    }

    /// <summary>
    /// A run's end and its successor's start are stored together here as they were there. Otherwise a failover in between would
    /// find a chain that leads nowhere, or two open runs.
    /// </summary>
    private IEnumerable<Need> ChooseWinner()
    {
        for (var settled = 0; ;)
        {
            // A whole run is as the sender has it now, which may be after it has made way for another.
            if (_asked.Count > settled && (_arrivals.Count > 0 || Vanished.Count > 0))
            {
                yield return Need.Remote(runId: null, new(), out var theirs);
                if (theirs.Image is { } image)
                {
                    foreach (var need in Ask(Guid.Parse(image.RunId))) yield return need;
                }
            }

            settled = _asked.Count;
            Winner = Heads().OrderBy(run => Claims.Rank(run.Id, run.Head)).Select(run => (Guid?)run.Id).LastOrDefault();
            if (Winner is not { } winner || winner == current?.Id) yield break;
            foreach (var need in CompleteLine(_arrivals[winner].Head)) yield return need;
            if (_asked.Count == settled) yield break;
        }
    }

    private IEnumerable<(Guid Id, RunHead Head)> Heads()
    {
        var heads = _arrivals.Values.Select(arrival => (arrival.RunId, arrival.Head));
        return current is null || _arrivals.ContainsKey(current.Id) || Vanished.Contains(current)
            ? heads
            : heads.Append((current.Id, current.Head));
    }

    private IEnumerable<Need> CompleteLine(RunHead head)
    {
        for (var count = 0; count < MostPredecessors && Claims.Predecessor(head) is { } runId; count++)
        {
            yield return Need.Stored(runId, out var stored);
            if ((_arrivals.GetValueOrDefault(runId)?.Head ?? stored.Run?.Head) is not { Record.ClosedAt: > 0 })
            {
                foreach (var need in Ask(runId)) yield return need;
            }

            if (stored.Run is not null || !_arrivals.TryGetValue(runId, out var arrival)) break;
            head = arrival.Head;
        }

        if (current is { IsOpen: true } && _arrivals.GetValueOrDefault(current.Id) is not { Head.Record.ClosedAt: > 0 })
        {
            foreach (var need in Ask(current.Id)) yield return need;
        }
    }

    private IEnumerable<Need> SalvageReplaced()
    {
        foreach (var arrival in _arrivals.Values)
        {
            if (arrival is not { ReplacesFrom: > 0, Stored: { } run }) continue;
            yield return Need.Events(run, arrival.ReplacesFrom, out var events);
            Strays.AddRange(Salvage.From(run, events.Found));
        }
    }

    private IEnumerable<Need> SalvageAbandoned()
    {
        if (current is null || Winner is not { } winner || winner == current.Id) yield break;
        var abandoned = new AbandonedRuns(_arrivals);
        foreach (var need in abandoned.Find(current, _arrivals[winner])) yield return need;
        foreach (var run in abandoned.OldestFirst.Except(Vanished))
        {
            yield return Need.Events(run, fromEventId: 1, out var events);
            Strays.AddRange(Salvage.From(run, events.Found));
        }
    }
}
