using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Branches;

/// <summary>What is to be stored of one run that another cluster has sent. Consecutive steps gather in it.</summary>
internal sealed class Arrival(Guid runId, Run? stored, RunImage image, RunHead head)
{
    public Guid RunId => runId;

    /// <summary>Null if the run is new here.</summary>
    public Run? Stored => stored;

    public RunImage Image { get; } = image.Clone();

    public RunHead Head { get; private set; } = head;

    /// <summary>The first of our events to be replaced, if our branch has lost, and otherwise 0.</summary>
    public long ReplacesFrom { get; init; }

    public void Extend(RunImage next, RunHead nextHead)
    {
        (Image.Head, Head) = (next.Head, nextHead);
        Image.Parts.Add(next.Parts);
        Image.History.Add(next.History);
    }
}
