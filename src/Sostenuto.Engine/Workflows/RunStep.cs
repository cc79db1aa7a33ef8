using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Queries;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Workflows;

/// <summary>A step of the core, with what the engine holds in memory around it.</summary>
internal sealed class RunStep(WorkflowSlot slot, LoadedRun loaded, StepContext context, bool isOnCurrentRun)
{
    private HistoryTail _tail = loaded.Tail;

    public Step Core { get; } = new(loaded.Run, context) { IsOnCurrentRun = isOnCurrentRun };

    /// <summary>What it stores, once it has finished, if other clusters must hear of that.</summary>
    public RunWrite? Replicated { get; private set; }

    public HeldQueries Queries => slot.Queries;

    /// <summary>The latest events, this step's included. They may be shown to nobody until it is committed.</summary>
    public HistoryTail Tail => _tail = _tail.Extend(Core);

    /// <summary>Moves the loaded run on to its next revision and returns what to store, or null if nothing changed.</summary>
    public RunWrite? Finish()
    {
        var run = loaded.Run;
        var outcome = Core.Finish();
        var head = run.Head.ToByteArray();
        if (outcome.Parts.Count == 0 && head.AsSpan().SequenceEqual(loaded.StoredHead)) return null;

        loaded.StoredHead = head;
        // The next workflow task begins after the last one that completed.
        loaded.Tail = Tail.From(run.TaskRecord.PreviousStartedEventId + 1);
        var write = RunWrite.Of(run.Id, ++loaded.Revision, head, outcome);
        Replicated = outcome.IsReplicated ? write : null;
        return write;
    }
}
