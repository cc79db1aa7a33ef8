using Sostenuto.Core.Signals;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Inspection;
using Sostenuto.Engine.Namespaces;

namespace Sostenuto.Engine.Workflows;

/// <summary>The calls that a client makes on a run that exists.</summary>
internal sealed class WorkflowCalls(NamespaceRegistry namespaces, WorkflowRuns runs, HistoryReader history)
{
    private const int MostTimers = 100;

    public async Task<SignalWorkflowExecutionResponse> SignalAsync(SignalWorkflowExecutionRequest request)
    {
        var address = namespaces.Locate(request.Namespace, request.WorkflowExecution);
        WorkflowSignals.Validate(request, address.Namespace.Limits);
        using var visit = runs.Visit(address.Namespace, address.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        var run = await turn.RequireAsync(address.RunId);
        if (address.RunId is null) run = await turn.FindSignalledAsync(run, request.RequestId);
        turn.Apply(run, step => WorkflowSignals.Deliver(step, request));
        await turn.CommitAsync();
        return new();
    }

    public async Task<RequestCancelWorkflowExecutionResponse> RequestCancelAsync(RequestCancelWorkflowExecutionRequest request)
    {
        await runs.ApplyAsync(
            namespaces.Locate(request.Namespace, request.WorkflowExecution), step => RunClosing.RequestCancel(step, request));
        return new();
    }

    public async Task<TerminateWorkflowExecutionResponse> TerminateAsync(TerminateWorkflowExecutionRequest request)
    {
        await runs.ApplyAsync(
            namespaces.Locate(request.Namespace, request.WorkflowExecution), step => RunClosing.Terminate(step, request));
        return new();
    }

    public async Task<DescribeWorkflowExecutionResponse> DescribeAsync(DescribeWorkflowExecutionRequest request)
    {
        var address = namespaces.Locate(request.Namespace, request.Execution);
        using var visit = runs.Visit(address.Namespace, address.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        var loaded = await turn.RequireAsync(address.RunId);
        var description = RunDescription.Of(loaded.Run);
        if (loaded.Run.Record.HasUserMetadata)
        {
            description.ExecutionConfig.UserMetadata =
                (await history.ReadEventAsync(loaded.Run.Id, loaded.Tail, eventId: 1)).UserMetadata;
        }

        return description;
    }

    /// <summary>Temporal's description of a run lacks these.</summary>
    public async Task<ListTimersResponse> ListTimersAsync(ListTimersRequest request)
    {
        var address = namespaces.Locate(request.Namespace, new() { WorkflowId = request.WorkflowId, RunId = request.RunId });
        using var visit = runs.Visit(address.Namespace, address.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        var waiting = (await turn.RequireAsync(address.RunId)).Run.Timers.Values.Where(timer => !timer.Fired).ToList();
        var first = waiting.OrderBy(timer => (timer.FireAt, timer.StartedEventId)).Take(MostTimers).Select(timer =>
            new WaitingTimer { TimerId = timer.TimerId, StartedEventId = timer.StartedEventId, FireAt = timer.FireAt });
        var elsewhere = address.Namespace is { IsActive: false, IsHandingOver: false } standby ? standby.ActiveCluster : "";
        return new() { Timers = { first }, Count = waiting.Count, ActiveElsewhere = elsewhere };
    }
}
