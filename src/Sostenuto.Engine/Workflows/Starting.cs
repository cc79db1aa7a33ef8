namespace Sostenuto.Engine.Workflows;

/// <summary>What every way of starting a workflow has in common: by a caller, by a parent or by a schedule.</summary>
internal static class Starting
{
    /// <summary>Begins a step on the run that the id policies choose: the current one, or a new one.</summary>
    public static async ValueTask<(RunStep Step, StartDecision Decision)> BeginStartAsync(
        this Turn turn, StartWorkflowExecutionRequest request, SignalWorkflowExecutionRequest? signal)
    {
        var current = await turn.FindAsync(runId: null);
        if (current is not null && signal is not null) current = await turn.FindSignalledAsync(current, signal.RequestId);
        var decision = IdPolicies.Decide(current?.Run, request, signal);
        if (current is not null && decision != StartDecision.StartNew) return (turn.Begin(current), decision);

        var step = Replace(turn, current, runId: null);
        RunStart.Begin(step.Core, request, signal);
        return (step, decision);
    }

    /// <summary>
    /// Starts a run under an id that its starter chose. If it has done so before, returns that chain's latest run.
    /// </summary>
    public static async Task<LoadedRun?> StartOnceAsync(
        this Turn turn, string runId, StartWorkflowExecutionRequest request, Action<Step> begin)
    {
        if (await turn.FindChainAsync(runId) is { } earlier) return earlier;
        var current = await turn.FindAsync(runId: null);

        // With neither a request id nor a conflict policy, this can only allow a new run or refuse.
        IdPolicies.Decide(current?.Run, request, signal: null);
        begin(Replace(turn, current, Guid.Parse(runId)).Core);
        await turn.CommitAsync();
        return null;
    }

    public static StartWorkflowExecutionResponse Response(Step step, StartDecision decision)
    {
        var run = step.Run;
        var runId = decision == StartDecision.Repeat ? run.Record.FirstRunId : run.Id.ToString();
        return new()
        {
            RunId = runId,
            FirstExecutionRunId = run.Record.FirstRunId,
            Started = decision != StartDecision.UseCurrent,
            Status = run.Status,
            Link = new()
            {
                WorkflowEvent = new()
                {
                    Namespace = step.Namespace,
                    WorkflowId = run.Workflow.WorkflowId,
                    RunId = runId,
                    EventRef = new() { EventId = 1, EventType = EventType.WorkflowExecutionStarted },
                },
            },
        };
    }

    private static RunStep Replace(Turn turn, LoadedRun? current, Guid? runId)
    {
        if (current is { Run.IsOpen: true })
        {
            var ended = turn.Begin(current).Core;
            runId ??= ended.NewId();
            RunClosing.Terminate(ended, TemporalWords.ReplacedByNewRun, $"terminated by new runID: {runId}");
        }

        return turn.BeginNewRun(runId);
    }
}
