using Sostenuto.Core.Branches;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>Makes a task's message again from the database, for a cluster whose cache did not have room for it.</summary>
internal sealed class Hydrator(IStore store, NamespaceRegistry namespaces)
{
    /// <summary>
    /// The namespace is null if the message is for no other cluster. A task that is damaged is sent as far as it can be read,
    /// to become a dead letter: held back here, it would stall its shard.
    /// </summary>
    public async Task<(Namespace? Namespace, ByteString Message)> HydrateAsync(TaskRow row, string cluster)
    {
        var data = UnsafeByteOperations.UnsafeWrap(row.Data);
        var stored = Opaque.Parse(data, StoredTask.Parser);
        if (stored?.Task is not { } task || !Guid.TryParse(task.NamespaceId, out var id)) return (null, data);
        if (namespaces.Find(id) is not { } space || !space.IsSharedWith(cluster)) return (null, ByteString.Empty);
        for (var index = 0; index < task.Runs.Count; index++)
        {
            try
            {
                if (task.Kind == (int)MachineKind.Workflow) await AddEventsAsync(task.Runs[index], stored.Events[index]);
                else task.Runs[index] = await ReadScheduleAsync(id, task.WorkflowId, task.Runs[index]);
            }
            catch (Exception failure) when (failure is not StoreUnavailableException)
            {
                task.Runs[index].ClearExtent();
            }
        }

        return (space, task.ToByteString());
    }

    private async Task AddEventsAsync(RunImage run, EventSpan span)
    {
        if (span.FirstEventId == 0) return;
        var batches = await store.ReadHistoryAsync(Guid.Parse(run.RunId), span.FirstEventId, span.LastEventId, int.MaxValue);

        // If the events have been replaced or deleted, the receiver finds a gap, and asks for the run as it is now.
        if (OutgoingTask.Hash(batches) == span.Hash) run.History.Add(batches.Select(StoredImages.Of));
        else run.ClearExtent();
    }

    private async Task<RunImage> ReadScheduleAsync(Guid namespaceId, string scheduleId, RunImage named) =>
        await store.ReadRunAsync(new(namespaceId, scheduleId, MachineKind.Schedule), Guid.Parse(named.RunId)) is { } schedule
            ? StoredImages.Whole(schedule)
            : named;
}
