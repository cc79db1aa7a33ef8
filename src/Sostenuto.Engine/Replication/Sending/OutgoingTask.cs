using System.IO.Hashing;
using Sostenuto.Core.Branches;
using Sostenuto.Core.Machines;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>A task made from the commit in hand: the message for other clusters, and the row that stands for it.</summary>
internal sealed record OutgoingTask(Namespace Namespace, long CreatedAt, ByteString Message, byte[] Row)
{
    /// <summary>Null if the steps have changed nothing that other clusters keep.</summary>
    public static OutgoingTask? OfSteps(Namespace space, IReadOnlyList<RunStep> steps)
    {
        var task = Begin(space, steps[0].Core.Run.Workflow, steps[0].Core.Now);
        var row = new StoredTask { Task = task };
        foreach (var step in steps)
        {
            if (step.Replicated is not { } write) continue;
            var run = step.Core.Run;
            task.Runs.Add(RunImages.OfStep(run, write.Head, write.Parts, write.History.Select(StoredImages.Of)));
            row.Events.Add(write.History is [var first, ..]
                ? new() { FirstEventId = first.FirstEventId, LastEventId = run.Record.LastEventId, Hash = Hash(write.History) }
                : new EventSpan());
        }

        if (task.Runs.Count == 0) return null;
        var message = task.ToByteString();
        foreach (var run in task.Runs) run.History.Clear();
        return new(space, task.CreatedAt, message, row.ToByteArray());
    }

    public static OutgoingTask OfSchedule(Namespace space, Machine schedule, StoredRun? before, RunWrite write, long now)
    {
        if (write.Deletes) return OfDeletion(space, schedule.Key, schedule.Id, schedule.Branch, now);
        var task = Begin(space, schedule.Key, now);
        task.Runs.Add(new RunImage { RunId = $"{schedule.Id}" });
        var row = new StoredTask { Task = task }.ToByteArray();
        var kept = before?.Parts.ExceptBy(write.Parts.Select(part => (part.Kind, part.Key)), part => (part.Kind, part.Key)) ?? [];
        var written = write.Parts.Where(part => part.Data is not null).Select(p => new StoredPart(p.Kind, p.Key, p.Data ?? []));
        task.Runs[0] = StoredImages.Whole(new(schedule.Id, write.Revision, write.Head, [.. kept, .. written]));
        return new(space, now, task.ToByteString(), row);
    }

    public static OutgoingTask OfDeletion(Namespace space, WorkflowKey workflow, Guid runId, Branch branch, long now)
    {
        var task = Begin(space, workflow, now);
        task.Deletion = new() { RunId = $"{runId}", Branch = branch };
        return Of(space, task);
    }

    public static OutgoingTask Of(Namespace space, ReplicationTask deletion) =>
        new(space, deletion.CreatedAt, deletion.ToByteString(), new StoredTask { Task = deletion }.ToByteArray());

    public static ReplicationTask Begin(Namespace space, WorkflowKey workflow, long now) => new()
    {
        NamespaceId = space.Record.Id,
        WorkflowId = workflow.WorkflowId,
        Kind = (int)workflow.Kind,
        FailoverVersion = space.FailoverVersion,
        CreatedAt = now,
    };

    public static ulong Hash(IReadOnlyList<HistoryBatch> batches) =>
        batches.Aggregate(0UL, (hash, batch) => XxHash3.HashToUInt64(batch.Data, (long)hash));
}
