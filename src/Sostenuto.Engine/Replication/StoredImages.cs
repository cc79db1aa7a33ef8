using Sostenuto.Core.Branches;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication;

/// <summary>Runs travel between clusters as they are stored, so every cluster's history has the same batches.</summary>
internal static class StoredImages
{
    public static EventBatch Of(HistoryBatch batch) =>
        new() { FirstEventId = batch.FirstEventId, Events = UnsafeByteOperations.UnsafeWrap(batch.Data) };

    public static HistoryBatch ToStored(EventBatch batch) => new(batch.FirstEventId, batch.Events.ToByteArray());

    public static RunImage Whole(StoredRun run) => new()
    {
        RunId = $"{run.RunId}",
        Head = UnsafeByteOperations.UnsafeWrap(run.Head),
        Parts = { run.Parts.Select(part => RunImages.Of(part.Kind, part.Key, part.Data)) },
        IsWhole = true,
    };

    public static StoredRun ToStored(RunImage whole) => new(
        Guid.Parse(whole.RunId),
        Revision: 0,
        whole.Head.ToByteArray(),
        [.. whole.Parts.Select(part => new StoredPart((PartKind)part.Kind, part.Key, part.Data.ToByteArray()))]);
}
