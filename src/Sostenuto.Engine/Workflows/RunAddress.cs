using Sostenuto.Engine.Namespaces;

namespace Sostenuto.Engine.Workflows;

/// <summary>A run of a workflow, or its current run if <paramref name="RunId"/> is null.</summary>
internal readonly record struct RunAddress(Namespace Namespace, string WorkflowId, Guid? RunId)
{
    public RunName Name => NameOf(new(Namespace.Id, WorkflowId), RunId);

    public static RunName NameOf(WorkflowKey workflow, Guid? runId) =>
        new() { NamespaceId = $"{workflow.NamespaceId}", WorkflowId = workflow.WorkflowId, RunId = $"{runId}" };

    public static RunAddress Of(Namespace space, string? workflowId, string? runId)
    {
        var id = Require.Name(workflowId, "workflow_id", space.Limits);
        return new(space, id, string.IsNullOrEmpty(runId) ? null : Require.Uuid(runId, "run_id"));
    }
}
