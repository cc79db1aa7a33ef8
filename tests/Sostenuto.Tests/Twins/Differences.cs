using Sostenuto.Tests.Twins.Harness;

namespace Sostenuto.Tests.Twins;

/// <summary>
/// Every way in which Sostenuto is known to differ from Temporal. Twin tests fail on any other. The table in docs/compatibility.md
/// is made from this list: after a change here, run <see cref="DifferencesTests"/> with SOSTENUTO_UPDATE_DOCS=1.
/// </summary>
internal static class Differences
{
    private static readonly List<Difference> Listed = [];

    public static readonly Difference ErrorWords = Add(
        "The words of an error message",
        "Its own",
        "Its own, which name the cause. The status code and the details are Temporal's.",
        covers: mismatch => mismatch.Field == "GrpcStatus.message");

    public static readonly Difference NewerFields = Add(
        "Fields of replies that are newer than Temporal 1.31, such as a start's `first_execution_run_id`",
        "Left out",
        "Filled in",
        covers: mismatch => mismatch is { Temporal: Mismatch.Unset } && mismatch.Field.EndsWith(".first_execution_run_id", StringComparison.Ordinal));

    public static readonly Difference OversizedCommand = Add(
        "A command has an oversized payload, memo or search attributes",
        "Terminates the run",
        "Fails the workflow task, so that a fix can be deployed");

    public static readonly Difference FailingWorkflowTask = Add(
        "A workflow task keeps failing",
        "Lengthens its timeout",
        "From the third attempt, waits until 1 s after the start of the last, doubling to 1 min. A new event ends the wait.");

    public static readonly Difference ShortTimer = Add(
        "A timer of less than a second",
        "Can take up to a second",
        "Fires on time, unless `sostenuto.minTimerDuration` is set");

    public static readonly Difference UpdateAdmitted = Add(
        "An update waits for the stage `Admitted`",
        "Refused",
        "Answered once the update is on disk");

    public static readonly Difference UpdateAtContinueAsNew = Add(
        "An update has not been accepted when its run continues as new",
        "The SDK sends it again",
        "It passes to the new run, unless the caller named a run");

    public static readonly Difference RejectedUpdatePoll = Add(
        "A poll for a rejected update",
        "`NOT_FOUND`",
        "The rejection, if it is among the run's last 16");

    public static readonly Difference SignalAtClose = Add(
        "A run closes just after signalling another, or signals itself",
        "The signal is dropped, or fails",
        "It is delivered");

    public static readonly Difference AbandonedChildAtClose = Add(
        "A run closes just after starting a child that it abandons",
        "The child may never start",
        "It starts");

    public static readonly Difference BufferedResults = Add(
        "Many activities or children start or end during one workflow task",
        "Past 100 events, the task fails",
        "They do not count against that limit");

    public static readonly Difference SearchAttributeCaps = Add(
        "Custom search attributes",
        "A few of each type on SQL",
        "No cap for each type");

    public static readonly Difference FinishedSchedule = Add(
        "A schedule has no more times",
        "It is deleted after a week",
        "It stays");

    public static readonly Difference AllowAllRuns = Add(
        "A schedule's run was started under `AllowAll`",
        "It is not followed",
        "It counts as open for later actions, for pause on failure and for the last result");

    public static readonly Difference DayRange = Add(
        "The days `1-7` in a schedule",
        "Leave out Sunday",
        "Include it");

    public static readonly Difference ZeroRetryDelay = Add(
        "`next_retry_delay` is zero",
        "Ends the retries",
        "Uses the policy's backoff");

    public static readonly Difference UnlimitedRetries = Add(
        "An activity has no retry policy, or one without limits",
        "Accepted",
        "Accepted with a warning in the log, or refused if the namespace [enforces the standard](retries.md#in-the-server)");

    public static readonly Difference StickyShutdown = Add(
        "A worker shuts down with tasks in its sticky queue",
        "They time out",
        "They move to the normal queue at once");

    public static readonly Difference RequestRates = Add(
        "Request rates",
        "2,400 a second by default, with a burst of twice that for a namespace",
        "No limit by default. A burst is one second's worth, unless `frontend.namespaceBurstRatio` is set.");

    public static readonly Difference NamespaceRateInCluster = Add(
        "`frontend.namespaceRPS` and its relatives in a cluster",
        "Hold for each node",
        "Hold for all nodes together, as `frontend.globalNamespaceRPS` does");

    public static readonly Difference BadSetting = Add(
        "A [setting](settings.md#using-a-file-from-temporal) has a value of the wrong type",
        "Uses the default",
        "The server does not start, or keeps its last good settings");

    public static readonly Difference EmptyQueueConfig = Add(
        "`DescribeTaskQueue` is asked for a configuration that was never set",
        "Leaves it out",
        "Gives an empty one");

    public static readonly Difference EffectiveRate = Add(
        "`DescribeTaskQueue` of a queue without a rate limit",
        "Gives the server's own cap as the effective limit",
        "Gives no effective limit, because there is no cap",
        covers: mismatch =>
            mismatch is { Field: "DescribeTaskQueueResponse.effective_rate_limit", Sostenuto: Mismatch.Unset });

    public static readonly Difference Priorities = Add(
        "Priorities and fairness",
        "The number of priorities is a setting, and fairness must be switched on",
        "Five priorities. Fairness is always on.");

    public static readonly Difference TaskQueueRates = Add(
        "Workers ask for different task queue rates",
        "The latest holds",
        "The lowest of the last minute holds");

    public static readonly Difference PollerScaling = Add(
        "A poller scaling decision",
        "One more or one fewer",
        "Any number, from [Cadence's formula](flow-control.md#poller-autoscaling)");

    public static readonly Difference Replication = Add(
        "[Replication](replication.md)",
        "Is with other Temporal clusters. Global namespaces are registered on the primary.",
        "Is only with other Sostenuto clusters, and there is no primary. The failover version increment is 100.");

    public static readonly Difference StandbyWrites = Add(
        "A standby gets a write",
        "Refuses it, unless forwarding is configured",
        "Forwards it, unless that is switched off");

    public static readonly Difference Handover = Add(
        "`replication_config.state` is `HANDOVER`",
        "Stops writes until it is set back",
        "With a new active cluster, makes the failover graceful. Otherwise it has no effect.");

    public static readonly Difference NulCharacter = Add(
        "An id or name contains a NUL character",
        "Depends on the database",
        "Refused");

    public static readonly Difference NestedCauses = Add(
        "A failure has more than 64 nested causes",
        "Kept",
        "The deeper ones are dropped, because parsers could not read the history");

    public static IReadOnlyList<Difference> All => Listed;

    public static bool Cover(Mismatch mismatch) => Listed.Exists(difference => difference.Covers(mismatch));

    private static Difference Add(string when, string temporal, string sostenuto, Func<Mismatch, bool> covers = null)
    {
        Listed.Add(new(when, temporal, sostenuto, covers ?? (_ => false)));
        return Listed[^1];
    }
}
