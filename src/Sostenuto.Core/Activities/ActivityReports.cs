using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Activities;

/// <summary>Who reports on an activity, and how they name it: by task token, or else by activity id.</summary>
internal sealed record ActivityReporter(string Identity, TaskClaim? Claim, string ActivityId = "");

/// <summary>What workers, and callers who know an activity's id, may report about it.</summary>
internal static class ActivityReports
{
    /// <summary>Returns the reasons, if any, for which the activity should stop.</summary>
    public static RecordActivityTaskHeartbeatResponse Heartbeat(Step step, ActivityReporter reporter, Payloads? details)
    {
        var activity = FindStarted(step, reporter);
        if (FailIfTooLarge(step, activity, reporter, details, TemporalWords.HeartbeatTooLarge))
        {
            return new() { CancelRequested = true };
        }

        RecordHeartbeat(step, activity, details);
        RunLimits.Enforce(step);
        return new()
        {
            CancelRequested = activity.CancelRequestedEventId != 0 || !step.Run.IsOpen,
            ActivityPaused = activity.Pause is not null,
            ActivityReset = activity.Attempt.Restart?.Interrupts == true,
        };
    }

    public static void Complete(Step step, ActivityReporter reporter, Payloads? result)
    {
        // By id, a caller may settle an activity that waits for a worker or for its next attempt.
        var activity = Find(step, reporter);
        if (activity.Attempt.StartedAt == 0) ActivityAttempts.Start(step, activity, reporter.Identity);
        if (FailIfTooLarge(step, activity, reporter, result, TemporalWords.ResultTooLarge)) return;
        step.ActivityFacts.Add(new ActivitySucceeded(activity.ActivityType, activity.Attempt.EarlierErrorTypes));
        ActivityAttempts.End(step, activity, EventType.ActivityTaskCompleted, new()
        {
            ActivityTaskCompletedEventAttributes = new()
            {
                ScheduledEventId = activity.ScheduledEventId,
                Result = result,
                Identity = reporter.Identity,
            },
        });
        WorkflowTaskScheduling.Ensure(step);
    }

    public static void Fail(
        Step step, ActivityReporter reporter, Failure? failure, Payloads? lastHeartbeat, ActivityTaskFailedCause cause)
    {
        if (failure is { ApplicationFailureInfo: null })
        {
            throw RefusalException.Invalid("failure must have application_failure_info.");
        }

        var activity = FindStarted(step, reporter);
        if (FailIfTooLarge(step, activity, reporter, lastHeartbeat, TemporalWords.HeartbeatTooLarge)) return;
        if (lastHeartbeat is not null) RecordHeartbeat(step, activity, lastHeartbeat);
        FailAttempt(step, activity, reporter, failure ?? new() { ApplicationFailureInfo = new() }, cause);
        RunLimits.Enforce(step);
    }

    public static void Cancel(Step step, ActivityReporter reporter, Payloads? details)
    {
        var activity = FindStarted(step, reporter);
        if (FailIfTooLarge(step, activity, reporter, details, TemporalWords.CancelDetailsTooLarge)) return;
        if (activity.CancelRequestedEventId == 0)
        {
            throw RefusalException.Invalid("The activity cannot be reported as canceled: its workflow has not requested that.");
        }

        ActivityAttempts.EndCanceled(step, activity, details, reporter.Identity);
        WorkflowTaskScheduling.Ensure(step);
    }

    private static void RecordHeartbeat(Step step, PendingActivity activity, Payloads? details)
    {
        activity.Attempt.HeartbeatAt = step.Now;
        activity.Attempt.HeartbeatDetails = Stored.Bytes(details);
        step.Run.Activities.Put(activity);
    }

    private static void FailAttempt(
        Step step, PendingActivity activity, ActivityReporter reporter, Failure failure, ActivityTaskFailedCause cause)
    {
        var retryState = ActivityRetries.Retry(step, activity, failure);
        if (retryState == RetryState.InProgress) return;
        ActivityAttempts.End(step, activity, EventType.ActivityTaskFailed, new()
        {
            ActivityTaskFailedEventAttributes = new()
            {
                ScheduledEventId = activity.ScheduledEventId,
                Failure = Failures.Fit(failure, step.Limits.PayloadBytes),
                RetryState = retryState,
                Identity = reporter.Identity,
                Cause = cause,
            },
        });
        WorkflowTaskScheduling.Ensure(step);
    }

    /// <summary>Another attempt would only produce the same payload, so the workflow is told at once.</summary>
    private static bool FailIfTooLarge(
        Step step, PendingActivity activity, ActivityReporter reporter, Payloads? payloads, string message)
    {
        if ((payloads?.CalculateSize() ?? 0) <= step.Limits.PayloadBytes) return false;
        FailAttempt(step, activity, reporter, Failures.Server(message), ActivityTaskFailedCause.PayloadsTooLarge);
        return true;
    }

    private static PendingActivity FindStarted(Step step, ActivityReporter reporter) =>
        Find(step, reporter) is { Attempt.StartedAt: not 0 } activity
            ? activity
            : throw RefusalException.NotFound(TemporalWords.ActivityTaskNotFound);

    private static PendingActivity Find(Step step, ActivityReporter reporter)
    {
        var run = step.Run;
        Require.OptionalName(reporter.Identity, "identity", step.Limits);
        run.RequireOpen();
        if (reporter.Claim is not { } claim)
        {
            return run.Activities.Find(reporter.ActivityId) is { Attempt.Ended: false } named
                ? named
                : throw RefusalException.NotFound(TemporalWords.NoSuchActivity(reporter.ActivityId));
        }

        return run.Activities.Find(claim.ScheduledEventId) is { Attempt.Ended: false } activity
            && claim.Ticket == activity.Attempt.Ticket
            ? activity
            : throw RefusalException.NotFound(TemporalWords.ActivityTaskNotFound);
    }
}
