using Sostenuto.Core.Tasks;

namespace Sostenuto.Engine.Storage;

/// <summary>All that one step of one workflow stores. It changes two runs when it ends one to start the next.</summary>
internal sealed record StepWrite(WorkflowKey Workflow, int Shard, long Epoch, IReadOnlyList<RunWrite> Runs);

/// <summary>
/// The change to one run. Revision 1 creates it as the workflow's current run; any other must follow the stored revision.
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
    long WakeAt);
