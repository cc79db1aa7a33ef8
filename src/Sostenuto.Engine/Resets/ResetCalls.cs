using Sostenuto.Core.Resets;
using Sostenuto.Core.Updates;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Workflows;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Engine.Resets;

internal sealed class ResetCalls(NamespaceRegistry namespaces, WorkflowRuns runs, HistoryReader history)
{
    public async Task<ResetWorkflowExecutionResponse> ResetAsync(ResetWorkflowExecutionRequest request)
    {
        var address = namespaces.Locate(request.Namespace, request.WorkflowExecution);
        ResetPlan.Validate(request, address.Namespace.Limits);
        return new() { RunId = (await ResetAsync(address, request, point: null)).ToString() };
    }

    /// <summary>
    /// Returns the new run's id. With a <paramref name="point"/>, that says where to reset to, and not the request.
    /// </summary>
    public async Task<Guid> ResetAsync(RunAddress address, ResetWorkflowExecutionRequest request, ResetOptions? point)
    {
        using var visit = runs.Visit(address.Namespace, address.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        var current = await turn.FindAsync(runId: null);
        if (request.RequestId.Length > 0 && request.RequestId == current?.Run.Bookkeeping.StartRequestId) return current.Run.Id;

        var source = await turn.RequireAsync(address.RunId);
        var events = await history.ReadAllAsync(source);
        if (point is not null) request.WorkflowTaskFinishEventId = ResetPoints.Find(point, events);
        var plan = new ResetPlan(source.Run, events, request, address.Namespace.Limits);
        for (var run = source.Run; run.Status == WorkflowExecutionStatus.ContinuedAsNew;)
        {
            if (await turn.FindAsync(Guid.Parse(run.Record.NextRunId)) is not { } next) break;
            plan.Reapply([.. await history.ReadAllAsync(next), .. next.Run.Buffer.InOrder()]);
            run = next.Run;
        }

        var ended = current is { Run.IsOpen: true } ? turn.Begin(current).Core : null;
        var children = ended is null ? [] : RunReset.MakeWay(ended, plan);
        if (source.Run != ended?.Run) turn.Begin(source);

        var step = turn.BeginNewRun().Core;
        source.Run.Bookkeeping.ResetRunId = step.Run.Id.ToString();
        RunReset.Begin(step, plan);
        if (ended is not null) RunReset.DropChildren(ended, step, children);
        if (ended?.Run.Record.FirstRunId == plan.FirstRunId && plan.ReappliesUpdates) WorkflowUpdates.HandOver(ended, step);
        await turn.CommitAsync();
        return step.Run.Id;
    }
}
