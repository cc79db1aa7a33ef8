using System.Globalization;
using Sostenuto.Web.Serving;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Web.Runs;

/// <summary>What a confirmed form does to a run.</summary>
internal static class RunActions
{
    public static bool Exists(string action) => Outcome(action) is not null;

    /// <summary>What the run's page says afterwards.</summary>
    public static string? Outcome(string action) => action switch
    {
        "signal" => "The signal has been sent.",
        "cancel" => "The workflow has been asked to cancel.",
        "terminate" => "The workflow has been terminated.",
        "reset" => "The workflow has been reset. This is its new run.",
        _ => null,
    };

    public static Task SubmitAsync(Visit visit, WorkflowExecution run, string action) => visit.SubmitAsync<RunActionPage>(
        async () => Links.With(visit.Links.Run(run.WorkflowId, await ActAsync(visit, run, action)), ("done", action)),
        ("Execution", run),
        ("Action", action));

    /// <summary>Returns the id of the run to show.</summary>
    private static async Task<string> ActAsync(Visit visit, WorkflowExecution run, string action)
    {
        var (requestId, reason) = ($"{visit.Form["requestId"]}", $"{visit.Form["reason"]}".Trim());
        if (action == "reset") return await ResetAsync(visit, run, requestId, reason);

        // While the form was open, the workflow may have gone on in a new run. Or another may have taken its id.
        var chain = (await new RunReader(visit.Api, visit.Namespace, run).DescribeAsync()).WorkflowExecutionInfo.FirstRunId;
        var workflow = new WorkflowExecution { WorkflowId = run.WorkflowId };
        var current = await new RunReader(visit.Api, visit.Namespace, workflow).RequireOpenAsync();
        if (current.FirstRunId != chain) throw RefusalException.Unmet("The workflow has closed, and another now has its id.");
        await (action switch
        {
            "signal" => SignalAsync(visit, workflow, requestId),
            "cancel" => visit.Api.CallAsync<RequestCancelWorkflowExecutionRequest, RequestCancelWorkflowExecutionResponse>(new()
            {
                Namespace = visit.Namespace,
                WorkflowExecution = workflow,
                FirstExecutionRunId = chain,
                Reason = reason,
                Identity = visit.Identity,
                RequestId = requestId,
            }),
            _ => visit.Api.CallAsync<TerminateWorkflowExecutionRequest, TerminateWorkflowExecutionResponse>(new()
            {
                Namespace = visit.Namespace,
                WorkflowExecution = workflow,
                FirstExecutionRunId = chain,
                Reason = reason,
                Identity = visit.Identity,
            }),
        });
        return current.Execution.RunId;
    }

    private static async Task SignalAsync(Visit visit, WorkflowExecution run, string requestId) =>
        await visit.Api.CallAsync<SignalWorkflowExecutionRequest, SignalWorkflowExecutionResponse>(new()
        {
            Namespace = visit.Namespace,
            WorkflowExecution = run,
            SignalName = $"{visit.Form["name"]}".Trim(),
            Input = $"{visit.Form["input"]}".Trim() is [_, ..] json
                ? new() { Payloads_ = { PayloadText.FromJson(json, "The input") } }
                : null,
            Identity = visit.Identity,
            RequestId = requestId,
        });

    private static async Task<string> ResetAsync(Visit visit, WorkflowExecution run, string requestId, string reason)
    {
        if (!long.TryParse(visit.Form["event"], NumberStyles.None, CultureInfo.InvariantCulture, out var eventId))
        {
            throw RefusalException.Invalid("Choose the workflow task to go back to.");
        }

        ResetReapplyExcludeType[] excluded =
            visit.Form.ContainsKey("reapply") ? [] : [ResetReapplyExcludeType.Signal, ResetReapplyExcludeType.Update];
        var reset = await visit.Api.CallAsync<ResetWorkflowExecutionRequest, ResetWorkflowExecutionResponse>(new()
        {
            Namespace = visit.Namespace,
            WorkflowExecution = run,
            WorkflowTaskFinishEventId = eventId,
            ResetReapplyExcludeTypes = { excluded },
            Reason = reason,
            Identity = visit.Identity,
            RequestId = requestId,
        });
        return reset.RunId;
    }
}
