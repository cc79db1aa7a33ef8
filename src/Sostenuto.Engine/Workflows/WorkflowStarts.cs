using Sostenuto.Core.Signals;
using Sostenuto.Core.WorkflowTasks;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.WorkflowTasks;

namespace Sostenuto.Engine.Workflows;

/// <summary>The calls that may create a run.</summary>
internal sealed class WorkflowStarts(NamespaceRegistry namespaces, WorkflowRuns runs, HistoryReader history)
{
    public async Task<StartWorkflowExecutionResponse> StartAsync(StartWorkflowExecutionRequest request)
    {
        var space = namespaces.RequireStartable(request.Namespace);
        RunStart.Validate(request, space.Limits, space.WorkflowSchema);
        var (response, eagerTask) = await StartInTurnAsync(space, request);
        if (eagerTask is not null) response.EagerWorkflowTask = await eagerTask.CompleteAsync(history);
        return response;
    }

    public async Task<SignalWithStartWorkflowExecutionResponse> SignalWithStartAsync(
        SignalWithStartWorkflowExecutionRequest request)
    {
        var space = namespaces.RequireStartable(request.Namespace);
        var (start, signal) = SignalWithStart.Split(request);
        RunStart.Validate(start, space.Limits, space.WorkflowSchema);
        WorkflowSignals.Validate(signal, space.Limits);

        using var visit = runs.Visit(space, start.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        var (step, decision) = await turn.BeginStartAsync(start, signal);
        if (decision == StartDecision.UseCurrent) WorkflowSignals.Deliver(step.Core, signal, endsStartDelay: true);
        await turn.CommitAsync();

        var run = step.Core.Run;
        return new()
        {
            RunId = run.Id.ToString(),
            FirstExecutionRunId = run.Record.FirstRunId,
            Started = decision != StartDecision.UseCurrent,
        };
    }

    private async Task<(StartWorkflowExecutionResponse, WorkflowTaskDraft?)> StartInTurnAsync(
        Namespace space, StartWorkflowExecutionRequest request)
    {
        using var visit = runs.Visit(space, request.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        var (step, decision) = await turn.BeginStartAsync(request, signal: null);
        var run = step.Core.Run;
        var eagerTask = !RunStart.IsEager(request) ? null : WorkflowTaskDraft.Of(step, decision switch
        {
            StartDecision.UseCurrent => null,
            StartDecision.Repeat => WorkflowTaskStart.RepeatFirst(run),
            _ => WorkflowTaskStart.TakeInline(step.Core, request.Identity),
        });
        await turn.CommitAsync();

        return (Starting.Response(step.Core, decision), eagerTask);
    }
}
