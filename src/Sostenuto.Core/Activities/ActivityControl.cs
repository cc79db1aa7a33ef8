using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;
using Temporalio.Api.Activity.V1;

namespace Sostenuto.Core.Activities;

/// <summary>What operators may do to pending activities. None of it is in history, so none of it disturbs replay.</summary>
internal static class ActivityControl
{
    public static void Pause(Step step, PauseActivityRequest request)
    {
        Require.OptionalName(request.Identity, "identity", step.Limits);
        Require.OptionalName(request.Reason, "reason", step.Limits);
        foreach (var activity in Select(step.Run, request.Id, request.Type, all: false))
        {
            activity.Pause ??= new() { PausedAt = step.Now, Identity = request.Identity, Reason = request.Reason };
            ActivityAttempts.WithdrawOffer(step, activity);
            step.Run.Activities.Put(activity);
        }

        PausedActivities.Index(step.Run);
    }

    public static void Unpause(Step step, UnpauseActivityRequest request)
    {
        Require.NotNegative(request.Jitter, "jitter");
        foreach (var activity in Select(step.Run, request.Id, request.Type, request.UnpauseAll).Where(a => a.Pause is not null))
        {
            activity.Pause = null;
            var restart =
                new ActivityRestart { ForgetHeartbeat = request.ResetHeartbeat, DelayMicros = Draw(step, request.Jitter) };
            if (request.ResetAttempts) Restart(step, activity, restart);
            else Resume(step, activity, restart);
        }

        PausedActivities.Index(step.Run);
    }

    public static void Reset(Step step, ResetActivityRequest request)
    {
        Require.NotNegative(request.Jitter, "jitter");
        foreach (var activity in Select(step.Run, request.Id, request.Type, request.MatchAll))
        {
            if (!request.KeepPaused) activity.Pause = null;
            if (request.RestoreOriginalOptions) Change(step, activity, ActivityOptionRules.Original(activity));
            Restart(
                step,
                activity,
                new() { ForgetHeartbeat = request.ResetHeartbeat, DelayMicros = Draw(step, request.Jitter), Interrupts = true });
        }

        PausedActivities.Index(step.Run);
    }

    /// <summary>Returns the options that the last of the activities now has.</summary>
    public static ActivityOptions UpdateOptions(Step step, UpdateActivityOptionsRequest request)
    {
        var paths = ActivityOptionRules.ChangedPaths(request);
        var activities = Select(step.Run, request.Id, request.Type, request.MatchAll);
        var changed = activities.ConvertAll(activity =>
        {
            if (request.RestoreOriginal) return ActivityOptionRules.Original(activity);
            var merged = ActivityOptionRules.Merged(activity, request.ActivityOptions, paths);
            // An operator who sets the maximum attempts to 0 lifts the limit, whatever the namespace's default is.
            ActivityOptionRules.Validate(merged, activity.ActivityType, step.Run, step.Limits, RetryDefaults.Standard);
            return ActivityOptionRules.Filled(merged, step.Run.Record, RetryDefaults.Standard);
        });
        foreach (var (activity, options) in activities.Zip(changed)) Change(step, activity, options);
        return changed[^1];
    }

    public static void ForgetHeartbeat(PendingActivity activity)
    {
        activity.Attempt.HeartbeatDetails = ByteString.Empty;

        // The heartbeat timeout of a running attempt still counts from its last heartbeat.
        if (activity.Attempt.StartedAt == 0) activity.Attempt.HeartbeatAt = 0;
    }

    private static void Change(Step step, PendingActivity activity, ActivityOptions options)
    {
        var (attempt, oldPolicy, oldPriority) = (activity.Attempt, activity.RetryPolicy, activity.Priority);
        activity.OriginalOptions = Stored.Bytes(ActivityOptionRules.Original(activity));
        ActivityOptionRules.Set(activity, options);

        if (attempt.Offer is { } offer && (offer.Queue != activity.TaskQueue || oldPriority != activity.Priority))
        {
            ActivityAttempts.WithdrawOffer(step, activity);
            ActivityAttempts.Offer(step, activity);
        }
        else if (attempt is { StartedAt: 0, Offer: null, Number: > 1 } && !oldPolicy.Equals(activity.RetryPolicy))
        {
            attempt.Held = false;
            attempt.DueAt =
                Math.Max(step.Now, attempt.LastFailedAt + RetryPolicies.Backoff(options.RetryPolicy, attempt.Number - 1));
        }

        step.Run.Activities.Put(activity);
    }

    /// <summary>A running attempt may still succeed, so it goes on as attempt 1. If it fails, the policy decides.</summary>
    private static void Restart(Step step, PendingActivity activity, ActivityRestart restart)
    {
        activity.Attempt.Number = 1;
        if (activity.Attempt.StartedAt != 0) activity.Attempt.Restart = restart;
        Resume(step, activity, restart);
    }

    private static void Resume(Step step, PendingActivity activity, ActivityRestart how)
    {
        if (how.ForgetHeartbeat) ForgetHeartbeat(activity);
        if (activity.Attempt.StartedAt == 0)
        {
            ActivityAttempts.WithdrawOffer(step, activity);
            (activity.Attempt.DueAt, activity.Attempt.Held) = (step.Now + how.DelayMicros, false);
            if (how.DelayMicros == 0) ActivityAttempts.OfferDue(step, activity);
        }

        step.Run.Activities.Put(activity);
    }

    private static long Draw(Step step, Duration? jitter) =>
        Micros.Of(jitter) is > 0 and var most ? (BitConverter.ToInt64(step.NewId().ToByteArray(), 8) >>> 8) % most : 0;

    private static List<PendingActivity> Select(Run run, string id, string type, bool all)
    {
        if (!all && id is "" && type is "") throw RefusalException.Invalid("The request names no activity, by id or by type.");
        run.RequireOpen();
        var found = run.Activities.All
            .Where(activity => !activity.Attempt.Ended && (all || activity.ActivityId == id || activity.ActivityType == type))
            .OrderBy(activity => activity.ScheduledEventId)
            .ToList();
        return found.Count > 0 ? found : throw RefusalException.NotFound(TemporalWords.ActivityNotFound);
    }
}
