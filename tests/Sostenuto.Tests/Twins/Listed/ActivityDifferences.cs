using Sostenuto.Tests.Twins.Harness;

namespace Sostenuto.Tests.Twins.Listed;

internal static class ActivityDifferences
{
    public static readonly Difference UnlimitedRetries = new(
        "An activity has no retry policy, or one without limits",
        "Accepted",
        "Accepted with a warning in the log, or refused if the namespace [enforces the standard](retries.md#in-the-server)");

    public static readonly Difference ZeroRetryDelay = new(
        "`next_retry_delay` is zero",
        "Ends the retries",
        "Uses the policy's backoff");

    public static readonly Difference ResetOfLaterAttempt = new(
        "An activity is reset while attempt 2 or later runs",
        "The worker's result is refused, and the attempt has to time out",
        "The attempt goes on as attempt 1, and its result counts");

    public static readonly Difference ChangedTimeouts = new(
        "An operator has changed an activity's timeouts",
        "The worker is told the original timeouts",
        "The worker is told the new timeouts");
}
