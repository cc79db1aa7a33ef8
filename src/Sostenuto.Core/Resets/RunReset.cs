using Sostenuto.Core.Activities;
using Sostenuto.Core.Chains;
using Sostenuto.Core.Children;
using Sostenuto.Core.Externals;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Signals;
using Sostenuto.Core.Time;
using Sostenuto.Core.Updates;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Resets;

/// <summary>A reset makes a new run of an old one's history up to a workflow task, and lets that task happen anew.</summary>
internal static class RunReset
{
    /// <summary>
    /// Ends the workflow's open run, which must come before <see cref="Begin"/>. Returns that run's pending children, if the new
    /// run is to deal with them.
    /// </summary>
    public static List<PendingChild> MakeWay(Step current, ResetPlan plan)
    {
        var reason = plan.Request.Reason is "" ? "The workflow was reset." : plan.Request.Reason;
        if (current.Run.Record.FirstRunId != plan.FirstRunId)
        {
            RunClosing.Terminate(current, reason);
            return [];
        }

        var children = current.Run.Children.Values.ToList();
        RunClosing.Supersede(current, reason);
        return children;
    }

    /// <summary>
    /// Applies the parent-close policy to the children that the ended run started after the reset point. The messages go out from
    /// the new run, so that they arrive before its request to start the same children again.
    /// </summary>
    public static void DropChildren(Step ended, Step step, List<PendingChild> children)
    {
        var kept = step.Run.Children.Values.Select(child => child.FirstRunId).ToHashSet();
        ChildCommands.ApplyClosePolicies(ended.Run, children.Where(child => !kept.Contains(child.FirstRunId)), step);
    }

    public static void Begin(Step step, ResetPlan plan)
    {
        var run = step.Run;
        run.Bookkeeping.StartRequestId = plan.Request.RequestId;
        EarlierRequests.Copy(step, plan.Source);
        foreach (var @event in plan.Kept) step.Append(@event);
        FailTask(step, plan);

        foreach (var @event in plan.Answers.Concat(plan.Reapplied))
        {
            Inbox.Receive(step, @event.EventType, new(@event) { EventTime = null });
        }

        foreach (var signal in plan.Request.PostResetOperations.Select(operation => operation.SignalWorkflow))
        {
            WorkflowSignals.Record(step, new()
            {
                SignalName = signal.SignalName,
                Input = signal.Input,
                Header = signal.Header,
                Identity = plan.Request.Identity,
                Links = { signal.Links },
            });
        }

        // What no event says is made anew. Children may have ended while no run was there to hear of it.
        foreach (var activity in run.Activities.All.OrderBy(a => a.ScheduledEventId).ToList()) Resume(step, activity);
        foreach (var id in run.Children.Keys.Order()) ChildCommands.AskAfter(step, run.Children[id]);
        foreach (var id in run.ExternalRequests.Keys.Order()) ExternalRequests.Post(step, run.ExternalRequests[id]);
        foreach (var id in run.Updates.Keys.Where(id => run.Updates[id].AcceptedEventId == 0).Order(StringComparer.Ordinal))
        {
            WorkflowUpdates.Enqueue(run, id, ByteString.Empty, pinned: false);
        }

        WorkflowTaskScheduling.Ensure(step);
    }

    /// <summary>Applies the event at which the histories part. Timeouts count from here, but timers keep their times.</summary>
    public static void Forked(Run run, HistoryEvent @event)
    {
        var (record, now) = (run.Record, Micros.Of(@event.EventTime));
        WorkflowTaskEvents.Ended(run);
        record.AuthorRunId = @event.WorkflowTaskFailedEventAttributes.NewRunId;
        record.OriginallyStartedAt = Micros.Least(record.OriginallyStartedAt, record.StartedAt);
        record.StartedAt = record.FirstTaskAt = now;
        record.ExecutionExpiresAt = Micros.After(now, record.ExecutionTimeoutMicros);
        record.RunExpiresAt = Micros.Least(Micros.After(now, record.RunTimeoutMicros), record.ExecutionExpiresAt);
        foreach (var activity in run.Activities.All.ToList())
        {
            activity.ScheduledAt = activity.Attempt.DueAt = now;
            run.Activities.Put(activity);
        }
    }

    private static void Resume(Step step, PendingActivity activity)
    {
        if (activity.CancelRequestedEventId == 0) ActivityAttempts.Offer(step, activity);
        else ActivityAttempts.EndCanceled(step, activity, details: null, RunClosing.ServerIdentity);
    }

    private static void FailTask(Step step, ResetPlan plan)
    {
        var task = step.Run.TaskRecord.Pending;
        if (task.StartedEventId == 0)
        {
            step.Append(EventType.WorkflowTaskStarted, new()
            {
                WorkflowTaskStartedEventAttributes = new()
                {
                    ScheduledEventId = task.ScheduledEventId,
                    Identity = RunClosing.ServerIdentity,
                    RequestId = step.NewId().ToString(),
                    HistorySizeBytes = step.Run.Record.HistoryBytes,
                },
            });
        }

        step.Append(EventType.WorkflowTaskFailed, new()
        {
            WorkflowTaskFailedEventAttributes = new()
            {
                ScheduledEventId = task.ScheduledEventId,
                StartedEventId = task.StartedEventId,
                Cause = WorkflowTaskFailedCause.ResetWorkflow,
                Failure = new() { Message = plan.Request.Reason, ResetWorkflowFailureInfo = new() },
                Identity = plan.Request.Identity is "" ? RunClosing.ServerIdentity : plan.Request.Identity,
                BaseRunId = plan.Source.Id.ToString(),
                NewRunId = step.Run.Id.ToString(),
                ForkEventVersion = plan.Kept[^1].Version,
            },
        });
    }
}
