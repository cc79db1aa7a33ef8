using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Activities;

/// <summary>Follows the errors of an activity, so that the audit can tell those that pass from those that never do.</summary>
internal static class AttemptErrors
{
    private const int MostRemembered = 8;

    public static void Note(Step step, PendingActivity activity, Failure failure, RetryState state)
    {
        step.ActivityFacts.Add(new AttemptFailed(activity.ActivityType, TypeOf(failure)));
        if (state == RetryState.InProgress) return;
        step.ActivityFacts.Add(new ActivityFailed(activity.ActivityType, ExhaustedBy(activity.Attempt, failure, state)));
    }

    /// <summary>The error types that the attempt after <paramref name="failed"/> has behind it.</summary>
    public static IEnumerable<string> Remember(ActivityAttempt failed, Failure failure) =>
        failed.EarlierErrorTypes.Append(TypeOf(failure)).Distinct().TakeLast(MostRemembered);

    private static string? ExhaustedBy(ActivityAttempt attempt, Failure failure, RetryState state) =>
        (state, failure.TimeoutFailureInfo?.TimeoutType) switch
        {
            (not (RetryState.MaximumAttemptsReached or RetryState.Timeout), _) or (_, TimeoutType.ScheduleToStart) => null,

            // Time ran out on this attempt, so the blame is with the retry before it, unless the budget took the time.
            (_, TimeoutType.ScheduleToClose) =>
                attempt is { Number: > 2, Held: false } && Stored.Message(attempt.LastFailure, Failure.Parser) is { } last
                    ? TypeOf(last)
                    : null,

            // An error that came up only in the last attempt has never been retried.
            _ => attempt.EarlierErrorTypes.Contains(TypeOf(failure)) ? TypeOf(failure) : null,
        };

    private static string TypeOf(Failure failure) => Excerpt.Of(RetryPolicies.ErrorTypeOf(failure));
}
