using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Branches;

/// <summary>
/// Something that a rule must be told before it can go on. The rule yields it, and its driver fills in the answer.
/// </summary>
internal abstract class Need
{
    public static Need Stored(Guid runId, out StoredRunNeed need) => need = new(runId);

    public static Need Events(Run run, long fromEventId, out EventsNeed need) => need = new(run, fromEventId);

    public static Need Remote(Guid? runId, Branch known, out RemoteRunNeed need) => need = new(runId, known);
}

/// <summary>One of the workflow's runs in this cluster. The same id must be answered with the same object.</summary>
internal sealed class StoredRunNeed(Guid runId) : Need
{
    public Guid RunId => runId;

    public Run? Run { get; set; }
}

/// <summary>A stored run's history, from an event to its end.</summary>
internal sealed class EventsNeed(Run run, long fromEventId) : Need
{
    public Run Run => run;

    public long FromEventId => fromEventId;

    public IReadOnlyList<HistoryEvent> Found { get; set; } = [];
}

/// <summary>
/// A whole run as the sending cluster has it now, with the events that are not on the known branch. Without an id, it is that
/// cluster's current run, of which only the id is needed.
/// </summary>
internal sealed class RemoteRunNeed(Guid? runId, Branch known) : Need
{
    public Guid? RunId => runId;

    public Branch Known => known;

    public RunImage? Image { get; set; }
}
