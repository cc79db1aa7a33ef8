using Sostenuto.Core.Search;
using Sostenuto.Core.Tasks;

namespace Sostenuto.Engine.Storage;

/// <summary>All that one step of one workflow stores. It changes two runs when it ends one to start the next.</summary>
internal sealed record StepWrite(WorkflowKey Workflow, int Shard, long Epoch, IReadOnlyList<RunWrite> Runs)
{
    /// <summary>The workflow's current run afterwards, if that is not simply the one that was created last.</summary>
    public Guid? CurrentRunId { get; init; }

    public TaskRow? ReplicationTask { get; init; }
}

/// <summary>
/// The change to one run, schedule or batch operation.
/// Revision 1 creates it as the workflow's current run; any other must follow the stored revision.
/// </summary>
internal sealed record RunWrite(
    Guid RunId,
    long Revision,
    byte[] Head,
    IReadOnlyList<PartChange> Parts,
    IReadOnlyList<HistoryBatch> History,
    IReadOnlyList<TaskOffer> Offered,
    IReadOnlyList<TaskOffer> Withdrawn,
    long PreviousWakeAt,
    long WakeAt,
    ListingChange? Listing = null)
{
    /// <summary>Removes the run with all of its rows.</summary>
    public bool Deletes { get; private init; }

    /// <summary>
    /// If set, the batches from this event on are deleted first, and so is the listing, which the write must give anew.
    /// </summary>
    public long ReplacesFrom { get; init; }

    public static RunWrite Of(Guid runId, long revision, byte[] head, StepOutcome outcome) => new(
        runId,
        revision,
        head,
        outcome.Parts,
        HistoryBatch.Of(outcome.Events),
        outcome.Offered,
        outcome.Withdrawn,
        outcome.PreviousWakeAt,
        outcome.WakeAt,
        outcome.Listing);

    public static RunWrite Deletion(Guid runId, long wakeAt) => new(runId, 0, [], [], [], [], [], wakeAt, 0) { Deletes = true };
}
