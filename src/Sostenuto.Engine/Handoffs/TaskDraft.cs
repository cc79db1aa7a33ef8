using Sostenuto.Core.Activities;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.WorkflowTasks;
using Sostenuto.Engine.Activities;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Workflows;
using Sostenuto.Engine.WorkflowTasks;

namespace Sostenuto.Engine.Handoffs;

/// <summary>A task that lacks only its events, which are read after the commit and outside the turn.</summary>
internal abstract record TaskDraft : Assignment
{
    /// <summary>The attempt that has been started for it, if it is an activity's.</summary>
    public virtual IReadOnlyList<TaskClaim> Attempts => [];

    /// <summary>Starts the task, unless the offer no longer stands.</summary>
    public static TaskDraft? Accept(RunStep step, TaskOffer offer, string worker) => offer.Kind == TaskKind.Workflow
        ? WorkflowTaskDraft.Of(step, WorkflowTaskStart.Accept(step.Core, offer, worker))
        : ActivityTaskDraft.Of(step, ActivityAttempts.Accept(step.Core, offer, worker));

    /// <summary>The answer to a poll, for another node to give.</summary>
    public abstract ValueTask<ByteString> PackAsync(HistoryReader history);
}

/// <summary>The answer to a poll, as the owner of its run has packed it.</summary>
internal sealed record PackedTask(ByteString Response) : Assignment;
