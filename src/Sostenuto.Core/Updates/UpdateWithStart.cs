using Sostenuto.Core.Requests;
using Temporalio.Api.ErrorDetails.V1;

namespace Sostenuto.Core.Updates;

/// <summary>The one use of ExecuteMultiOperation: a start, and then an update to the run that it yields.</summary>
internal static class UpdateWithStart
{
    public const int StartOperation = 0;
    public const int UpdateOperation = 1;

    public static (StartWorkflowExecutionRequest Start, UpdateWorkflowExecutionRequest Update) Split(
        ExecuteMultiOperationRequest request) =>
        request.Operations is [{ StartWorkflow: { } start }, { UpdateWorkflow: { } update }]
            ? (start, update)
            : throw RefusalException.Invalid("operations must be exactly a start and then an update.");

    public static void ValidateStart(StartWorkflowExecutionRequest start, string space)
    {
        RequireNamespace(start.Namespace, space);
        Forbid(start.CronSchedule.Length > 0, "cron_schedule");
        Forbid(start.RequestEagerExecution, "request_eager_execution");
    }

    public static void ValidateUpdate(UpdateWorkflowExecutionRequest update, string space, string workflowId)
    {
        RequireNamespace(update.Namespace, space);
        Forbid(update.FirstExecutionRunId.Length > 0, "first_execution_run_id");
        Forbid(update.WorkflowExecution?.RunId.Length > 0, "workflow_execution.run_id");
        if (update.WorkflowExecution?.WorkflowId != workflowId)
        {
            throw RefusalException.Invalid("The update's workflow id is not that of the start.");
        }
    }

    /// <summary>Words the refusal of one operation as SDKs expect: with a status for each.</summary>
    public static RefusalException Blame(int operation, RefusalException refusal)
    {
        var blameless = Status(new(RefusalCode.Aborted, "Operation was aborted.", new MultiOperationExecutionAborted()));
        var failure = new MultiOperationExecutionFailure { Statuses = { blameless, blameless } };
        failure.Statuses[operation] = Status(refusal);
        return new(refusal.Code, TemporalWords.UpdateWithStartFailed, failure);
    }

    private static MultiOperationExecutionFailure.Types.OperationStatus Status(RefusalException refusal) => new()
    {
        Code = (int)refusal.Code,
        Message = refusal.Message,
        Details = { refusal.PackedDetail is { } detail ? new[] { detail } : [] },
    };

    private static void RequireNamespace(string name, string space)
    {
        if (name.Length > 0 && name != space) throw RefusalException.Invalid("The operation names another namespace.");
    }

    private static void Forbid(bool isSet, string field)
    {
        if (isSet) throw RefusalException.Invalid($"{field} cannot be used with update-with-start.");
    }
}
