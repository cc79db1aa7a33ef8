using Sostenuto.Core.Updates;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Workflows;
using Reply = Temporalio.Api.WorkflowService.V1.ExecuteMultiOperationResponse.Types.Response;
using Stage = Temporalio.Api.Enums.V1.UpdateWorkflowExecutionLifecycleStage;

namespace Sostenuto.Engine.Updates;

/// <summary>The calls that put an update to a workflow, and that wait for what comes of it.</summary>
internal sealed class UpdateCalls(NamespaceRegistry namespaces, WorkflowRuns runs, HistoryReader history)
{
    /// <summary>Gives an update an id if it has none. This comes before routing, which may repeat the call.</summary>
    public static void Name(UpdateWorkflowExecutionRequest? request)
    {
        if (request?.Request?.Meta is { UpdateId: "" } meta) meta.UpdateId = Guid.NewGuid().ToString();
    }

    public async Task<UpdateWorkflowExecutionResponse> UpdateAsync(UpdateWorkflowExecutionRequest request, Caller caller)
    {
        var address = namespaces.Locate(request.Namespace, request.WorkflowExecution);
        WorkflowUpdates.Validate(request, address.Namespace.Limits);

        using var visit = runs.Visit(address.Namespace, address.WorkflowId, mayWait: true);
        var id = request.Request.Meta.UpdateId;
        LoadedRun target;
        using (var turn = await visit.TakeTurnAsync())
        {
            target = await FindTargetAsync(turn, address.RunId, id);
            turn.Apply(target, step => WorkflowUpdates.Admit(step, request));
            await turn.CommitAsync();
        }

        return await AwaitAsync(visit, target.Run.Id, id, Goal(request), caller);
    }

    /// <summary>With no stage to wait for, it answers at once.</summary>
    public async Task<PollWorkflowExecutionUpdateResponse> PollAsync(PollWorkflowExecutionUpdateRequest request, Caller caller)
    {
        var address = namespaces.Locate(request.Namespace, Require.Present(request.UpdateRef, "update_ref").WorkflowExecution);
        var id = Require.Name(request.UpdateRef.UpdateId, "update_ref.update_id", address.Namespace.Limits);
        var goal = request.WaitPolicy?.LifecycleStage ?? Stage.Unspecified;
        Require.Known(goal, "wait_policy.lifecycle_stage");

        using var visit = runs.Visit(address.Namespace, address.WorkflowId, mayWait: true);
        var reached = await AwaitAsync(visit, address.RunId, id, goal, caller);
        return new() { UpdateRef = reached.UpdateRef, Stage = reached.Stage, Outcome = reached.Outcome };
    }

    public async Task<ExecuteMultiOperationResponse> UpdateWithStartAsync(ExecuteMultiOperationRequest request, Caller caller)
    {
        var space = namespaces.RequireStartable(request.Namespace);
        var (start, update) = UpdateWithStart.Split(request);
        var operation = UpdateWithStart.StartOperation;
        try
        {
            UpdateWithStart.ValidateStart(start, space.Name);
            RunStart.Validate(start, space.Limits, space.WorkflowSchema);
            operation = UpdateWithStart.UpdateOperation;
            UpdateWithStart.ValidateUpdate(update, space.Name, start.WorkflowId);
            WorkflowUpdates.Validate(update, space.Limits);

            using var visit = runs.Visit(space, start.WorkflowId, mayWait: true);
            StartWorkflowExecutionResponse started;
            Guid runId;
            using (var turn = await visit.TakeTurnAsync())
            {
                operation = UpdateWithStart.StartOperation;
                var (step, decision) = await BeginAsync(turn, start, update.Request.Meta.UpdateId);
                operation = UpdateWithStart.UpdateOperation;
                WorkflowUpdates.Admit(step.Core, update);
                await turn.CommitAsync();
                (started, runId) = (Starting.Response(step.Core, decision), step.Core.Run.Id);
            }

            var updated = await AwaitAsync(
                visit, runId, update.Request.Meta.UpdateId, Goal(update), caller, mayStartAnew: !started.Started);
            return new() { Responses = { new Reply { StartWorkflow = started }, new Reply { UpdateWorkflow = updated } } };
        }
        catch (RefusalException refusal) when (refusal.Code != RefusalCode.DeadlineExceeded && !refusal.IsNotActive)
        {
            throw UpdateWithStart.Blame(operation, refusal);
        }
    }

    private static Stage Goal(UpdateWorkflowExecutionRequest request) =>
        request.WaitPolicy?.LifecycleStage is { } stage and not Stage.Unspecified ? stage : Stage.Completed;

    /// <summary>A repeat must not start a second run because its update finished the first.</summary>
    private static async ValueTask<(RunStep, StartDecision)> BeginAsync(Turn turn, StartWorkflowExecutionRequest start, string id)
    {
        if (await turn.FindAsync(runId: null) is { } current
            && await turn.FindUpdatedAsync(current, id) is var updated
            && WorkflowUpdates.IsKnown(updated.Run, id))
        {
            if (start.RequestId.Length > 0 && start.RequestId == current.Run.Bookkeeping.StartRequestId)
            {
                return (turn.Begin(updated), StartDecision.Repeat);
            }

            if (!(current.Run.IsOpen && start.WorkflowIdConflictPolicy == WorkflowIdConflictPolicy.TerminateExisting))
            {
                return (turn.Begin(updated), StartDecision.UseCurrent);
            }
        }

        return await turn.BeginStartAsync(start, signal: null);
    }

    /// <summary>
    /// A caller who names a run means that run alone, and may use an update id there that an earlier run has had.
    /// </summary>
    private static async ValueTask<LoadedRun> FindTargetAsync(Turn turn, Guid? runId, string id)
    {
        var run = await turn.RequireAsync(runId);
        return runId is null ? await turn.FindUpdatedAsync(run, id) : run;
    }

    private static RefusalException Missing(Run run, string id, bool mayStartAnew) =>
        run.WaitingUpdates.Find(id) is null ? RefusalException.NotFound($"update \"{id}\" not found")
        : mayStartAnew ? new(RefusalCode.Aborted, "workflow update was aborted by closing workflow: try again for a new run.")
        : RefusalException.NotFound("workflow update was aborted by closing workflow");

    private async Task<UpdateWorkflowExecutionResponse> AwaitAsync(
        WorkflowVisit visit, Guid? runId, string id, Stage goal, Caller caller, bool mayStartAnew = false)
    {
        while (true)
        {
            Task changed;
            using (var turn = await visit.TakeTurnAsync())
            {
                var loaded = await FindTargetAsync(turn, runId, id);
                var status = UpdateStatus.Of(loaded.Run, id) ?? throw Missing(loaded.Run, id, mayStartAnew);
                runId = status.PassedTo ?? loaded.Run.Id;
                if (status.PassedTo is not null) continue;
                if (caller.HungUp.IsCancellationRequested)
                {
                    throw new RefusalException(RefusalCode.DeadlineExceeded, $"The update is only {status.Stage}.");
                }

                if (status.Stage >= goal || caller.Patience.IsCancellationRequested)
                {
                    return await DescribeAsync(loaded, id, status);
                }

                changed = turn.Slot.Changed;
            }

            await changed.WaitAsync(caller.Patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<UpdateWorkflowExecutionResponse> DescribeAsync(LoadedRun loaded, string id, UpdateStatus status) => new()
    {
        UpdateRef = new() { WorkflowExecution = loaded.Run.Execution, UpdateId = id },
        Stage = status.Stage,
        Outcome = status switch
        {
            { CompletedEventId: > 0 } => (await history.ReadEventAsync(loaded.Run.Id, loaded.Tail, status.CompletedEventId))
                .WorkflowExecutionUpdateCompletedEventAttributes.Outcome,
            { Failure: { } failure } => new() { Failure = failure },
            _ => null,
        },
    };
}
