using Sostenuto.Core.Branches;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Workflows;

/// <summary>A run in memory, with what the engine must know of how it is stored.</summary>
internal sealed class LoadedRun(Run run)
{
    // Rough costs of the objects around the serialised bytes.
    private const int BytesPerRun = 3_000;
    private const int BytesPerPart = 400;

    public Run Run => run;

    /// <summary>How many steps are stored.</summary>
    public long Revision { get; set; }

    /// <summary>That of its shard when it was last used. Under any other, another node may have changed it.</summary>
    public long Epoch { get; set; }

    public byte[] StoredHead { get; set; } = [];

    public HistoryTail Tail { get; set; } = HistoryTail.Empty;

    public long EstimatedBytes =>
        BytesPerRun + (2 * run.Ledger.StoredBytes) + ((long)BytesPerPart * run.Ledger.StoredCount) + Tail.EstimatedBytes;

    /// <summary>Moves on to the next revision, for a change that is not a step of this cluster's.</summary>
    public RunWrite Next(StepOutcome outcome)
    {
        (StoredHead, Tail) = (run.Head.ToByteArray(), HistoryTail.Empty);
        return RunWrite.Of(run.Id, ++Revision, StoredHead, outcome);
    }

    public RunWrite Deletion() => RunWrite.Deletion(run.Id, run.Bookkeeping.WakeAt) with { Withdrawn = Mirror.Offers(run) };

    public static LoadedRun From(WorkflowKey workflow, StoredRun stored)
    {
        var run = new Run(workflow, stored.RunId, RunHead.Parser.ParseFrom(stored.Head));
        foreach (var part in stored.Parts) run.Restore(part.Kind, part.Key, part.Data);
        return new(run) { Revision = stored.Revision, StoredHead = stored.Head };
    }
}
