using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Activities;

/// <summary>
/// A retry that is over its budget has a longer backoff. So it survives what any backoff survives, and times out as any would.
/// </summary>
internal static class HeldRetries
{
    /// <summary>The retries that the step offers. One is left out if the same step went on to close the run.</summary>
    public static List<RetryDue> Candidates(Step step) =>
        [.. step.ActivityFacts.OfType<RetryDue>().Where(due => due.Activity.Attempt.Offer is not null)];

    /// <summary>The retry comes due again at <paramref name="until"/>, unless it is admitted before.</summary>
    public static void Hold(Step step, RetryDue due, long until)
    {
        ActivityAttempts.WithdrawOffer(step, due.Activity);
        (due.Activity.Attempt.DueAt, due.Activity.Attempt.Held) = (until, true);
        step.Run.Activities.Put(due.Activity);
        if (!due.WasHeld) step.ActivityFacts.Add(new RetryHeld(due.ActivityType));
    }

    /// <summary>Returns false if the activity is no longer held, or if its timeout is only a wake-up away.</summary>
    public static bool Admit(Step step, long scheduledEventId)
    {
        if (step.Run.Activities.Find(scheduledEventId) is not { Attempt: { Held: true, Ended: false }, Pause: null } activity
            || ActivityTimeouts.HasExpired(activity, step.Now))
        {
            return false;
        }

        (activity.Attempt.DueAt, activity.Attempt.Held) = (step.Now, false);
        ActivityAttempts.Offer(step, activity);
        return true;
    }
}
