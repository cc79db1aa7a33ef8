using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Children;

internal static class Ancestors
{
    public static Ancestor? Of(WorkflowExecution? execution) =>
        execution is null ? null : new() { WorkflowId = execution.WorkflowId, RunId = execution.RunId };

    public static WorkflowExecution? ToExecution(this Ancestor? ancestor) =>
        ancestor is null ? null : new() { WorkflowId = ancestor.WorkflowId, RunId = ancestor.RunId };
}
