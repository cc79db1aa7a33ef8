using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Workflows;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Engine.Namespaces;

/// <summary>Finds the run that a request, a task token or another node names.</summary>
internal static class Locating
{
    public static RunAddress Locate(this NamespaceRegistry namespaces, string name, WorkflowExecution? execution) =>
        RunAddress.Of(namespaces.Require(name), execution?.WorkflowId, execution?.RunId);

    /// <summary>A token knows its namespace, so the request need not name it. If it does, the two must agree.</summary>
    public static (RunAddress Address, TaskClaim Claim) Locate(
        this NamespaceRegistry namespaces, string name, ByteString token, TaskToken.Types.Purpose purpose)
    {
        var named = name.Length > 0 ? namespaces.Require(name) : null;
        var claim = TaskTokens.Read(token, purpose);
        var space = named ?? namespaces.Require(claim.Workflow.NamespaceId);
        if (space.Id != claim.Workflow.NamespaceId)
        {
            throw RefusalException.Invalid($"task_token does not belong to namespace {name}.");
        }

        var workflowId = Require.Name(claim.Workflow.WorkflowId, "The workflow id in task_token", space.Limits);
        return (new(space, workflowId, claim.RunId), claim);
    }

    public static async ValueTask<RunAddress> LocateAsync(this NamespaceRegistry namespaces, RunName run) =>
        RunAddress.Of(await namespaces.RequireKnownAsync(Guid.Parse(run.NamespaceId)), run.WorkflowId, run.RunId);
}
