using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;
using Sostenuto.Core.WorkflowTasks;
using Temporalio.Api.ErrorDetails.V1;

namespace Sostenuto.Core.Updates;

/// <summary>The way of an update from its caller to the run.</summary>
internal static class WorkflowUpdates
{
    public static void Validate(UpdateWorkflowExecutionRequest call, Limits limits)
    {
        var request = Require.Present(call.Request, "request");
        Require.Name(request.Meta?.UpdateId, "request.meta.update_id", limits);
        Require.OptionalName(request.Meta.Identity, "request.meta.identity", limits);
        Require.Name(request.Input?.Name, "request.input.name", limits);
        Require.Payload(request.Input.Args, limits, "request.input.args");
        Require.Known(call.WaitPolicy?.LifecycleStage ?? default, "wait_policy.lifecycle_stage");
        if (request.CompletionCallbacks.Count > 0) throw RefusalException.Unimplemented("completion_callbacks");
    }

    /// <summary>All the updates that count against the run's limit. Rejected ones do not.</summary>
    public static int Count(Run run) =>
        run.Updates.Count + (run.WaitingUpdates.Count == 0 ? 0 : run.WaitingUpdates.Values.Count(u => !u.Request.IsEmpty));

    /// <summary>
    /// Whether a request with this id is a repeat. A rejected update is put to the workflow again, unless a reset has written it
    /// into history: replay could not tell the two apart.
    /// </summary>
    public static bool IsKnown(Run run, string id) =>
        run.Updates.Find(id) is not null || (run.RejectedUpdates.Find(id) is null && UpdateStatus.Of(run, id) is not null);

    /// <summary>Takes a validated update.</summary>
    public static void Admit(Step step, UpdateWorkflowExecutionRequest call)
    {
        var (run, id) = (step.Run, call.Request.Meta.UpdateId);
        RunClosing.RequireChain(run, call.FirstExecutionRunId);
        if (IsKnown(run, id)) return;
        run.RequireOpen();
        RequireRoom(run, call.Request.CalculateSize(), step.Limits);

        run.RejectedUpdates.Remove(id);
        Enqueue(run, id, Stored.Bytes(call.Request), pinned: call.WorkflowExecution?.RunId.Length > 0);
        ScheduleTask(step);
    }

    public static void Enqueue(Run run, string id, ByteString request, bool pinned) => run.WaitingUpdates.Put(
        id, new() { Id = id, Number = ++run.Bookkeeping.UpdatesAdmitted, Request = request, Pinned = pinned });

    /// <summary>Gives the updates that a closed run never answered to the new run, whose first task is yet to start.</summary>
    public static void HandOver(Step closed, Step next)
    {
        var hasUnsent = false;
        foreach (var update in closed.Run.WaitingUpdates.Values.OrderBy(update => update.Number).ToList())
        {
            if (update.Pinned || update.Request.IsEmpty) continue;
            if (!IsKnown(next.Run, update.Id))
            {
                Enqueue(next.Run, update.Id, update.Request, pinned: false);
                hasUnsent |= update.Number > closed.Run.Bookkeeping.UpdatesSent;
            }

            closed.Run.WaitingUpdates.Put(update.Id, new() { Id = update.Id, PassedToRunId = next.Run.Id.ToString() });
        }

        // An update that a worker has already been sent does not end the new run's delay. Otherwise a worker that keeps
        // ignoring the update would make cron runs or retries follow each other without a pause.
        if (hasUnsent) ScheduleTask(next);
    }

    /// <summary>
    /// The caller of an update waits for the answer, so an update ends a start delay or a backoff, as in Temporal.
    /// </summary>
    private static void ScheduleTask(Step step)
    {
        if (WorkflowTaskScheduling.IsDelayed(step.Run)) WorkflowTaskScheduling.Ensure(step);
        else WorkflowTaskScheduling.Speculate(step);
    }

    private static void RequireRoom(Run run, int requestBytes, Limits limits)
    {
        if (WorkflowTaskFailures.KeepsFailing(run))
        {
            throw new RefusalException(
                RefusalCode.FailedPrecondition,
                "The workflow cannot be updated: its workflow task keeps failing.",
                new WorkflowNotReadyFailure());
        }

        if (Count(run) >= limits.Updates)
        {
            throw RefusalException.Unmet(
                $"The run has {Count(run)} updates, and the limit on their total number is {limits.Updates}.");
        }

        if (run.WaitingUpdates.Count + run.Record.OpenUpdates is var inFlight && inFlight >= limits.UpdatesInFlight)
        {
            throw RefusalException.Exhausted(
                ResourceExhaustedCause.ConcurrentLimit,
                $"The run has {inFlight} updates in flight, and the limit is {limits.UpdatesInFlight}.");
        }

        // Waiting updates are part of the run's state, whose limit ends the run. They leave half of it to the run itself.
        if (run.WaitingUpdates.Values.Sum(update => (long)update.Request.Length) + requestBytes is var bytes
            && bytes > limits.StateBytes / 2)
        {
            throw RefusalException.Exhausted(
                ResourceExhaustedCause.ConcurrentLimit,
                Require.TooLarge("The queue of updates that wait for the run", bytes, limits.StateBytes / 2));
        }
    }
}
