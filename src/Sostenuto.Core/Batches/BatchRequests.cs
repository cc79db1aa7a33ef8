using Sostenuto.Core.Activities;
using Sostenuto.Core.Externals;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Resets;
using Sostenuto.Core.Signals;
using Temporalio.Api.Batch.V1;

namespace Sostenuto.Core.Batches;

/// <summary>What a batch operation may be asked to do, and to whom.</summary>
internal static class BatchRequests
{
    private const int MostExecutions = 1_000;

#pragma warning disable CS0612 // Clients still send the older list of executions, and still expect the older names of types.
    public static IReadOnlyList<WorkflowExecution> Executions(StartBatchOperationRequest request) =>
    [
        .. request.Executions,
        .. request.TargetExecutions.Select(
            target => new WorkflowExecution { WorkflowId = target.BusinessId, RunId = target.RunId }),
    ];

    public static StartBatchOperationRequest WithoutTargets(StartBatchOperationRequest request)
    {
        var operation = request.Clone();
        operation.Executions.Clear();
        operation.TargetExecutions.Clear();
        return operation;
    }

    public static (BatchOperationType Type, string Identity) Operation(StartBatchOperationRequest request) => request switch
    {
        { TerminationOperation: { } o } => (BatchOperationType.Terminate, o.Identity),
        { CancellationOperation: { } o } => (BatchOperationType.Cancel, o.Identity),
        { SignalOperation: { } o } => (BatchOperationType.Signal, o.Identity),
        { DeletionOperation: { } o } => (BatchOperationType.Delete, o.Identity),
        { ResetOperation: { } o } => (BatchOperationType.Reset, o.Identity),
        { UnpauseActivitiesOperation: { } o } => (BatchOperationType.UnpauseActivity, o.Identity),
        { ResetActivitiesOperation: { } o } => (BatchOperationType.ResetActivity, o.Identity),
        { UpdateActivityOptionsOperation: { } o } => (BatchOperationType.UpdateActivityOptions, o.Identity),
        { OperationCase: StartBatchOperationRequest.OperationOneofCase.None } =>
            throw RefusalException.Invalid("operation is not set."),
        _ => throw RefusalException.Unimplemented($"the batch operation {request.OperationCase}"),
    };

    /// <summary>The reset's options, whether the request has them in the newer form or the older.</summary>
    public static ResetOptions ResetOptions(BatchOperationReset reset) => reset.Options ?? reset.ResetType switch
    {
        ResetType.FirstWorkflowTask => new() { FirstWorkflowTask = new(), ResetReapplyType = reset.ResetReapplyType },
        ResetType.LastWorkflowTask => new() { LastWorkflowTask = new(), ResetReapplyType = reset.ResetReapplyType },
        _ => new(),
    };

    /// <summary>Lacks the execution and the reset point.</summary>
    public static ResetWorkflowExecutionRequest Reset(StartBatchOperationRequest request) => new()
    {
        Reason = request.Reason,
        Identity = request.ResetOperation.Identity,
        ResetReapplyType = ResetOptions(request.ResetOperation).ResetReapplyType,
        ResetReapplyExcludeTypes = { ResetOptions(request.ResetOperation).ResetReapplyExcludeTypes },
        PostResetOperations = { request.ResetOperation.PostResetOperations },
    };
#pragma warning restore CS0612

    /// <summary>Only a deletion or a reset can do anything to a closed run, so the others pass over closed matches.</summary>
    public static bool NeedsOpenRuns(StartBatchOperationRequest request) =>
        request is { DeletionOperation: null, ResetOperation: null };

    public static UpdateActivityOptionsRequest OptionsUpdate(BatchOperationUpdateActivityOptions update) =>
        new(update.MatchAll ? new() { MatchAll = true } : new() { Type = update.Type })
        {
            ActivityOptions = update.ActivityOptions,
            UpdateMask = update.UpdateMask,
            RestoreOriginal = update.RestoreOriginal,
        };

    public static void Validate(StartBatchOperationRequest request, Limits limits)
    {
        Require.Name(request.JobId, "job_id", limits);
        Require.Name(request.Reason, "reason", limits);
        Require.OptionalName(Operation(request).Identity, "identity", limits);
        if (request.MaxOperationsPerSecond is not >= 0)
        {
            throw RefusalException.Invalid("max_operations_per_second cannot be negative.");
        }

        ValidateTargets(request, limits);
        Require.Size(request.TerminationOperation?.Details, limits.PayloadBytes, "details");
        if (request.SignalOperation is { } signal)
        {
            WorkflowSignals.Validate(new() { SignalName = signal.Signal, Input = signal.Input }, limits);
        }

        if (request.ResetOperation is { } reset)
        {
            ResetPlan.Validate(Reset(request), limits);
            ResetPoints.Validate(ResetOptions(reset));
        }

        Require.NotNegative(request.UnpauseActivitiesOperation?.Jitter ?? request.ResetActivitiesOperation?.Jitter, "jitter");
        if (request.UpdateActivityOptionsOperation is { } update)
        {
            ActivityOptionRules.ChangedPaths(OptionsUpdate(update));
            ActivityOptionRules.ValidateFields(update.ActivityOptions ?? new(), limits);
        }

        if (request is { UnpauseActivitiesOperation: { Type: "", MatchAll: false } }
            or { ResetActivitiesOperation: { Type: "", MatchAll: false } }
            or { UpdateActivityOptionsOperation: { Type: "", MatchAll: false } })
        {
            throw RefusalException.Invalid("The operation needs an activity type, or match_all.");
        }
    }

    private static void ValidateTargets(StartBatchOperationRequest request, Limits limits)
    {
        var executions = Executions(request);
        if (string.IsNullOrWhiteSpace(request.VisibilityQuery) == (executions.Count == 0))
        {
            throw RefusalException.Invalid("A batch operation needs either a visibility_query or executions, and not both.");
        }

        if (executions.Count > MostExecutions)
        {
            throw RefusalException.Invalid($"The request has {executions.Count} executions, and the limit is {MostExecutions}.");
        }

        if (request.TargetExecutions.Any(target => target.Type is not (ExecutionType.Unspecified or ExecutionType.Workflow)))
        {
            throw RefusalException.Unimplemented("batch operations on anything but workflows");
        }

        foreach (var execution in executions) ExternalRequests.RequireTarget(execution.WorkflowId, execution.RunId, limits);
    }
}
