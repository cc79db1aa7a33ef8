using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Resets;

/// <summary>The ways in which a batch operation names the point to which each of its runs is reset.</summary>
internal static class ResetPoints
{
    public static void Validate(ResetOptions options)
    {
        if (options.HasBuildId) throw RefusalException.Unimplemented("a reset by build id");
        if (options is { HasWorkflowTaskId: true, WorkflowTaskId: <= 1 })
        {
            throw RefusalException.Invalid($"workflow_task_id {options.WorkflowTaskId} cannot be that of a workflow task.");
        }

        if (options.TargetCase == ResetOptions.TargetOneofCase.None) throw RefusalException.Invalid("The reset has no target.");
    }

    /// <summary>A run that has completed no task is reset to the one that it waits for.</summary>
    public static long Find(ResetOptions options, IReadOnlyList<HistoryEvent> history)
    {
        if (options.HasWorkflowTaskId) return options.WorkflowTaskId;
        var events = options.FirstWorkflowTask is null ? history.Reverse() : history;
        return events.FirstOrDefault(e => e.EventType == EventType.WorkflowTaskCompleted)?.EventId
            ?? events.FirstOrDefault(e => e.EventType == EventType.WorkflowTaskScheduled)?.EventId + 1
            ?? throw RefusalException.Invalid("The run has had no workflow task to be reset to.");
    }
}
