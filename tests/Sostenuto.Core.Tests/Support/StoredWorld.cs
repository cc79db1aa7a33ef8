using Sostenuto.Core.Branches;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Temporalio.Api.History.V1;

namespace Sostenuto.Core.Tests.Support;

/// <summary>What a store would hold for one run, built from nothing but the outcomes of its steps.</summary>
internal sealed class StoredWorld(Guid runId)
{
    private static readonly WorkflowKey Workflow = new(new("00000000-0000-0000-0000-0000000000aa"), "workflow");

    private readonly Dictionary<(PartKind Kind, string Key), byte[]> _parts = [];
    private byte[] _head;

    public List<HistoryEvent> History { get; } = [];

    public List<TaskOffer> Backlog { get; } = [];

    public long WakeAt { get; private set; }

    /// <summary>The whole run, with the events after the given one.</summary>
    public RunImage Image(long knownEventId) => new()
    {
        RunId = $"{runId}",
        Head = ByteString.CopyFrom(_head),
        Parts = { _parts.Select(part => RunImages.Of(part.Key.Kind, part.Key.Key, part.Value)) },
        History = { Batches(History.Skip((int)knownEventId)) },
        IsWhole = true,
    };

    public static EventBatch[] Batches(IEnumerable<HistoryEvent> events) => events.ToList() is [var first, ..] all
        ? [new() { FirstEventId = first.EventId, Events = new History { Events = { all } }.ToByteString() }]
        : [];

    public void Commit(Run run, StepOutcome outcome, Arrival arrival)
    {
        if (arrival.ReplacesFrom > 0) History.RemoveAll(e => e.EventId >= arrival.ReplacesFrom);

        // Steps in a row may have made a part and removed it again.
        var parts = outcome.Parts.Where(part => part.Data is not null || _parts.ContainsKey((part.Kind, part.Key)));
        Commit(run, outcome with { Parts = [.. parts], Events = [.. arrival.Image.Events()] });
    }

    public Run EmptyRun() => new(Workflow, runId);

    public void Commit(Run run, StepOutcome outcome)
    {
        _head = run.Head.ToByteArray();
        foreach (var part in outcome.Parts)
        {
            if (part.Data is null) Assert.True(_parts.Remove((part.Kind, part.Key)));
            else _parts[(part.Kind, part.Key)] = part.Data;
        }

        History.AddRange(outcome.Events.Select(e => HistoryEvent.Parser.ParseFrom(e.ToByteArray())));
        foreach (var offer in outcome.Withdrawn) Assert.True(Backlog.Remove(offer), $"{offer} was withdrawn but never offered.");
        Backlog.AddRange(outcome.Offered);
        Assert.Equal(WakeAt, outcome.PreviousWakeAt);
        WakeAt = outcome.WakeAt;
    }

    public Run Load()
    {
        if (_head is null) return EmptyRun();
        var run = new Run(Workflow, runId, RunHead.Parser.ParseFrom(_head));
        foreach (var ((kind, key), data) in _parts.Reverse()) run.Restore(kind, key, data);
        return run;
    }

    public Run Rebuild()
    {
        var run = EmptyRun();
        foreach (var @event in History) RunEvents.Apply(run, @event);
        return run;
    }
}
