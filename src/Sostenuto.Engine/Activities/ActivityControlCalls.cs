using Sostenuto.Core.Activities;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Activities;

/// <summary>The calls with which an operator steps in on a workflow's pending activities.</summary>
internal sealed class ActivityControlCalls(NamespaceRegistry namespaces, WorkflowRuns runs)
{
    public async Task<PauseActivityResponse> PauseAsync(PauseActivityRequest request)
    {
        await runs.ApplyAsync(namespaces.Locate(request.Namespace, request.Execution), s => ActivityControl.Pause(s, request));
        return new();
    }

    public async Task<UnpauseActivityResponse> UnpauseAsync(UnpauseActivityRequest request)
    {
        await runs.ApplyAsync(namespaces.Locate(request.Namespace, request.Execution), s => ActivityControl.Unpause(s, request));
        return new();
    }

    public async Task<ResetActivityResponse> ResetAsync(ResetActivityRequest request)
    {
        await runs.ApplyAsync(namespaces.Locate(request.Namespace, request.Execution), s => ActivityControl.Reset(s, request));
        return new();
    }

    public Task<UpdateActivityOptionsResponse> UpdateOptionsAsync(UpdateActivityOptionsRequest request) => runs.StepAsync(
        namespaces.Locate(request.Namespace, request.Execution),
        step => new UpdateActivityOptionsResponse { ActivityOptions = ActivityControl.UpdateOptions(step.Core, request) });
}
