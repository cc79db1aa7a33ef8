using Sostenuto.Core.Branches;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Outbox;
using Sostenuto.Engine.Replication.Sending;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Retention;

/// <summary>
/// Deletes runs. A run goes only once its letters have, because its parent or its children may be waiting for them.
/// </summary>
internal sealed class RunDeletion(NamespaceRegistry namespaces, WorkflowRuns runs, RunMail mail, TimeProvider clock)
{
    public void Open(Router router) => router.Serve<DeleteClosedRun, ClosedRunDeletion>(
        Manner.Repeatable,
        async (request, _) =>
            new() { IsGone = await TryDeleteClosedAsync(await namespaces.LocateAsync(request.Run), hasExpired: true) });

    public async Task<DeleteWorkflowExecutionResponse> DeleteAsync(DeleteWorkflowExecutionRequest request)
    {
        await DeleteAsync(namespaces.Locate(request.Namespace, request.WorkflowExecution));
        return new();
    }

    /// <summary>Terminates the run first if it is open.</summary>
    public async Task DeleteAsync(RunAddress address)
    {
        var runId = await runs.StepAsync(address, step =>
        {
            if (step.Core.Run.IsOpen) RunClosing.Terminate(step.Core, "Delete workflow execution");
            return step.Core.Run.Id;
        });

        address = address with { RunId = runId };
        while (!await TryDeleteClosedAsync(address))
        {
            if ((await mail.SendAsync(address)).Sent == 0 && !await TryDeleteClosedAsync(address))
            {
                throw new RefusalException(
                    RefusalCode.Unavailable, "The run is closed, but has yet to reach its parent or children. Try again.");
            }
        }
    }

    /// <summary>Returns whether the run is gone. Each cluster sees to retention for itself.</summary>
    private async Task<bool> TryDeleteClosedAsync(RunAddress address, bool hasExpired = false)
    {
        using var visit = runs.Visit(address.Namespace, address.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        if (await turn.FindAsync(address.RunId) is not { } loaded) return true;
        if (loaded.Run.Outbox.Count > 0) return false;
        var (space, run) = (turn.Namespace, loaded.Run);
        if (!hasExpired) space.RequireActive();
        await turn.DeleteAsync(loaded, hasExpired || !space.IsReplicated
            ? null
            : OutgoingTask.OfDeletion(space, run.Workflow, run.Id, VersionHistory.Of(run.Head), Micros.Of(clock.GetUtcNow())));
        return true;
    }
}
