using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Activities;

/// <summary>
/// An attempt that a worker may now run. <paramref name="Response"/> lacks what only the scheduled event holds.
/// </summary>
internal sealed record StartedActivity(PollActivityTaskQueueResponse Response, TaskClaim Claim)
{
    public PollActivityTaskQueueResponse With(HistoryEvent scheduledEvent)
    {
        var scheduled = scheduledEvent.ActivityTaskScheduledEventAttributes;
        Response.Header = scheduled.Header;
        Response.Input = scheduled.Input;
        return Response;
    }
}

/// <summary>The life of an attempt: offered, started, and then ended or handed to <see cref="ActivityRetries"/>.</summary>
internal static class ActivityAttempts
{
    public static void Offer(Step step, PendingActivity activity)
    {
        if (activity.Pause is null)
        {
            activity.Attempt.Offer =
                step.Offer(TaskKind.Activity, activity.TaskQueue, PriorityOf(step.Run, activity), activity.ScheduledEventId);
        }

        step.Run.Activities.Put(activity);
    }

    /// <summary>Offers an attempt that has waited for its time. The budget may still hold a retry back.</summary>
    public static void OfferDue(Step step, PendingActivity activity)
    {
        var attempt = activity.Attempt;
        Offer(step, activity);
        if (attempt is { Number: > 1, Offer: not null }) step.ActivityFacts.Add(new RetryDue(activity, attempt.Held));
        attempt.Held = false;
    }

    public static void WithdrawOffer(Step step, PendingActivity activity)
    {
        step.Withdraw(TaskKind.Activity, activity.Attempt.Offer, activity.ScheduledEventId);
        activity.Attempt.Offer = null;
    }

    /// <summary>Starts the attempt that was offered, or returns null if the offer no longer stands.</summary>
    public static StartedActivity? Accept(Step step, TaskOffer offer, string worker) =>
        step.Run.Activities.Find(offer.ScheduledEventId) is { } activity && activity.Attempt.Offer?.Number == offer.Number
            ? Start(step, activity, worker)
            : null;

    public static StartedActivity Start(Step step, PendingActivity activity, string worker)
    {
        var (run, attempt) = (step.Run, activity.Attempt);
        WithdrawOffer(step, activity);
        (attempt.StartedAt, attempt.Held) = (step.Now, false);
        attempt.Worker = worker;
        attempt.Ticket = step.NewId().ToString();
        run.Activities.Put(activity);
        var claim = new TaskClaim(run.Workflow, run.Id, activity.ScheduledEventId, attempt.Ticket);
        step.StartedAttempts.Add(claim);
        step.ActivityFacts.Add(new AttemptStarted(activity.ActivityType, attempt.Number));

        var response = new PollActivityTaskQueueResponse
        {
            TaskToken = TaskTokens.Issue(TaskToken.Types.Purpose.ActivityTask, run, activity.ScheduledEventId, attempt.Ticket),
            WorkflowNamespace = step.Namespace,
            WorkflowType = new() { Name = run.Record.WorkflowType },
            WorkflowExecution = run.Execution,
            ActivityId = activity.ActivityId,
            ActivityType = new() { Name = activity.ActivityType },
            Attempt = attempt.Number,
            HeartbeatDetails = Stored.Message(attempt.HeartbeatDetails, Payloads.Parser),
            ScheduledTime = Micros.ToTimestamp(activity.ScheduledAt),
            CurrentAttemptScheduledTime = Micros.ToTimestamp(attempt.DueAt),
            StartedTime = Micros.ToTimestamp(attempt.StartedAt),
            // An unset timeout is sent as zero: the TypeScript SDK fails a task that lacks one.
            ScheduleToCloseTimeout = Micros.ToDuration(activity.ScheduleToCloseMicros),
            StartToCloseTimeout = Micros.ToDuration(activity.StartToCloseMicros),
            HeartbeatTimeout = Micros.ToDuration(activity.HeartbeatMicros),
            RetryPolicy = RetryPolicy.Parser.ParseFrom(activity.RetryPolicy),
            Priority = PriorityOf(run, activity),
        };
        return new(response, claim);
    }

    /// <summary>Undoes a start that never reached its worker, so that it costs neither an attempt nor a timeout.</summary>
    public static void Release(Step step, TaskClaim claim)
    {
        if (step.Run.Activities.Find(claim.ScheduledEventId) is not { Attempt.Ended: false } activity
            || activity.Attempt.Ticket != claim.Ticket)
        {
            return;
        }

        activity.Attempt.StartedAt = 0;
        activity.Attempt.Ticket = "";
        if (activity.CancelRequestedEventId == 0)
        {
            Offer(step, activity);
            return;
        }

        EndCanceled(step, activity, details: null, RunClosing.ServerIdentity);
        WorkflowTaskScheduling.Ensure(step);
    }

    public static void EndCanceled(Step step, PendingActivity activity, Payloads? details, string identity) =>
        End(step, activity, EventType.ActivityTaskCanceled, new()
        {
            ActivityTaskCanceledEventAttributes = new()
            {
                ScheduledEventId = activity.ScheduledEventId,
                LatestCancelRequestedEventId = activity.CancelRequestedEventId,
                Details = details,
                Identity = identity,
            },
        });

    /// <summary>Only the last attempt enters history, and only now, together with its outcome.</summary>
    public static void End(Step step, PendingActivity activity, EventType type, HistoryEvent outcome)
    {
        var attempt = activity.Attempt;
        WithdrawOffer(step, activity);
        attempt.Ended = true;
        step.Run.Activities.Put(activity);
        if (activity.Pause is not null) PausedActivities.Index(step.Run);
        if (attempt.StartedAt != 0)
        {
            Inbox.Receive(step, EventType.ActivityTaskStarted, new()
            {
                EventTime = Micros.ToTimestamp(attempt.StartedAt),
                ActivityTaskStartedEventAttributes = new()
                {
                    ScheduledEventId = activity.ScheduledEventId,
                    Identity = attempt.Worker,
                    RequestId = attempt.Ticket,
                    Attempt = attempt.Number,
                    LastFailure = Stored.Message(attempt.LastFailure, Failure.Parser),
                },
            });
        }

        Inbox.Receive(step, type, outcome);
    }

    private static Priority? PriorityOf(Run run, PendingActivity activity) =>
        Priorities.Inherit(Stored.Message(activity.Priority, Priority.Parser), run.Record);
}
