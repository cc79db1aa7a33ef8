using System.Text.RegularExpressions;
using Sostenuto.Tests.Twins.Harness;
using Temporalio.Api.Common.V1;
using Temporalio.Api.History.V1;
using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Tests.Twins;

/// <summary>
/// Every way in which Sostenuto is known to differ from Temporal. Twin tests fail on any other. The table in
/// docs/compatibility.md is made from this list: after a change here, run <see cref="DifferencesTests"/> with
/// SOSTENUTO_UPDATE_DOCS=1.
/// </summary>
internal static class Differences
{
    private static readonly List<Difference> Listed = [];

    public static readonly Difference ErrorWords = Add(
        "The words of an error message",
        "Its own",
        "Its own, which name the cause. The status code and the details are Temporal's. So are the words that programs match on: "
            + "those about a run or task that is not found, a workflow id that is taken, and a name or payload that is too long.",
        covers: ErrorMessages.MayDiffer);

    public static readonly Difference FilledFields = Add(
        "Fields that are newer than Temporal 1.31, and a few that it fills in only at times, such as a signal's `request_id`",
        "Left empty",
        "Filled in",
        covers: ExtraFields.Explain);

    public static readonly Difference ClosedDescription = Add(
        "The description of a closed run",
        "Lists the task, activities and children that were pending when the run closed",
        "Lists nothing as pending",
        covers: mismatch => mismatch.Parent is DescribeWorkflowExecutionResponse { WorkflowExecutionInfo.CloseTime: not null }
            && mismatch.Path.StartsWith("pending_", StringComparison.Ordinal)
            && mismatch.Sostenuto == Mismatch.Unset);

    public static readonly Difference RequestIds = Add(
        "The request id that is reported for a child, or for a run that follows another or comes of a reset",
        "An id that the server made up, or after a reset the start's",
        "The id of the call that began the chain or reset it, so that a repeat of that call is recognised",
        covers: mismatch => mismatch switch
        {
            { Field: "WorkflowExecutionAlreadyStartedFailure.start_request_id" } =>
                IsMadeUp(mismatch.Temporal) || mismatch.Sostenuto.EndsWith(TwinWorkflow.ResetMark, StringComparison.Ordinal),
            { Parent: WorkflowExecutionExtendedInfo info } when mismatch.Field.Contains(".request_id_infos[") =>
                info.LastResetTime is not null || info.RequestIdInfos.Keys.Any(IsMadeUp),
            _ => false,
        });

    public static readonly Difference NegativeDuration = Add(
        "The `execution_duration` of a run that closed before its start delay was over",
        "Negative",
        "Zero",
        covers: mismatch => mismatch is { Field: "WorkflowExecutionInfo.execution_duration", Temporal: ['"', '-', ..] });

    public static readonly Difference EventBetweenAttempts = Add(
        "An event arrives while a failed workflow task waits for its next attempt",
        "Records the task as scheduled when a worker takes it",
        "Records the task as scheduled at once, as attempt 1");

    public static readonly Difference ContinueInStartDelay = Add(
        "A run that was woken during its start delay continues as new",
        "The new run waits for the rest of the delay",
        "The new run begins at once");

    public static readonly Difference ResetAfterFailedTask = Add(
        "A reset to the event after a failed workflow task",
        "Accepted",
        "Refused. Name the event of the failure.");

    public static readonly Difference ResetAfterActivityCancel = Add(
        "A reset to after the workflow asked to cancel an activity that was running",
        "The activity stays pending",
        "The activity ends as canceled");

    public static readonly Difference ResetPastLastEvent = Add(
        "A reset to the event that would start or end the pending workflow task",
        "Refused",
        "Accepted");

    public static readonly Difference OwnResetPoints = Add(
        "The reset points in the description of a run that was retried, or repeated by cron",
        "Show when they expire",
        "Show that only in the runs that follow",
        covers: mismatch => mismatch is { Field: "ResetPointInfo.expire_time", Sostenuto: Mismatch.Unset }
            && mismatch.Answer is DescribeWorkflowExecutionResponse { WorkflowExecutionInfo: { CloseTime: not null } run }
            && ((ResetPointInfo)mismatch.Parent).RunId == run.Execution.RunId);

    public static readonly Difference RepeatedReset = Add(
        "A reset is sent again under its request id",
        "Resets the run again",
        "Takes effect once");

    public static readonly Difference ResetIdentity = Add(
        "The identity in the event that marks a reset",
        "`history-service`",
        "The caller's, if the request has one",
        covers: mismatch => mismatch is
        {
            Field: "WorkflowTaskFailedEventAttributes.identity",
            Parent: WorkflowTaskFailedEventAttributes { Cause: WorkflowTaskFailedCause.ResetWorkflow },
        });

    public static readonly Difference CronBackoff = Add(
        "The wait before a cron run",
        "Is rounded up to whole seconds",
        "Ends on the tick",
        covers: mismatch => mismatch.Parent is WorkflowExecutionStartedEventAttributes { CronSchedule: not "" }
            && mismatch.Field.EndsWith(".first_workflow_task_backoff", StringComparison.Ordinal)
            && Math.Ceiling(double.Parse(mismatch.Sostenuto.Trim('"', 's'), null)) + "s" == mismatch.Temporal.Trim('"'));

    public static readonly Difference CommandAfterClose = Add(
        "A command follows the one that closes the run",
        "Refuses the call, and leaves the task to time out",
        "Refuses the call, and fails the task");

    public static readonly Difference NullMemo = Add(
        "A workflow sets a memo field to the JSON text `null`",
        "Keeps the field",
        "Removes the field, as both do for the null that SDKs send");

    public static readonly Difference EmptyPauseInfo = Add(
        "The search attribute `TemporalPauseInfo`, once no activity is paused",
        "Is null",
        "Is removed",
        covers: mismatch => mismatch is { Field: "SearchAttributes.indexed_fields[TemporalPauseInfo]", Sostenuto: Mismatch.Unset }
            && ((SearchAttributes)mismatch.Parent).IndexedFields["TemporalPauseInfo"].Data.ToStringUtf8() == "null");

    public static readonly Difference ChangedTimeouts = Add(
        "An operator has changed an activity's timeouts",
        "The worker is told the original timeouts",
        "The worker is told the new timeouts");

    public static readonly Difference UnsetTimeouts = Add(
        "The first event of a run that has no execution or run timeout",
        "May give the timeout as zero",
        "Leaves the timeout out");

    public static readonly Difference StateTransitions = Add(
        "A run's `state_transition_count`",
        "Counts every write",
        "Counts the writes that add events");

    public static readonly Difference DefaultRetention = Add(
        "The retention of a namespace that `start-dev` registers",
        "One day",
        "Three days");

    public static readonly Difference ReservedQueue = Add(
        "A task queue's name begins with `/_sys/`",
        "Refused",
        "Accepted");

    public static readonly Difference OversizedCommand = Add(
        "A command has an oversized payload, memo or search attributes",
        "Terminates the run",
        "Fails the workflow task, so that a fix can be deployed");

    public static readonly Difference FailingWorkflowTask = Add(
        "A workflow task keeps failing",
        "Lengthens its timeout",
        "Retries the task with backoff. The first retry is immediate. Later ones start 1 s, 2 s, 4 s and so on after the one "
            + "before, by default up to a minute. A new event ends the wait.");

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

    public static readonly Difference RepeatAfterContinueAsNew = Add(
        "A signal or update is sent again, under its id, after the workflow has continued as new",
        "It takes effect a second time",
        "It [takes effect once](server.md#faults)");

    public static readonly Difference ChildrenAfterResetPoint = Add(
        "A parent is reset to before it started a child that still runs",
        "The child goes on, so the new run cannot start it again",
        "The child gets its parent-close policy");

    public static readonly Difference ResetOfLaterAttempt = Add(
        "An activity is reset while attempt 2 or later runs",
        "The worker's result is refused, and the attempt has to time out",
        "The attempt goes on as attempt 1, and its result counts");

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
        "A few of each type on SQL, whose columns `GetSearchAttributes` lists",
        "No cap for each type",
        covers: mismatch => mismatch.Sostenuto == Mismatch.Unset && Regex.IsMatch(mismatch.Path, @"^keys\[[A-Za-z]+\d\d\]$"));

    public static readonly Difference AttributeOfAnotherType = Add(
        "A search attribute is added again with another type",
        "Succeeds, and keeps the old type",
        "`ALREADY_EXISTS`, with the old type");

    public static readonly Difference NullAttribute = Add(
        "A search attribute is set to the JSON text `null`",
        "Descriptions show the attribute as null",
        "The attribute is removed");

    public static readonly Difference ListEntries = Add(
        "A run in a list",
        "Lacks its first run's id and, while it is open, the size of its history",
        "Has them",
        covers: mismatch => mismatch is { Temporal: Mismatch.Unset, Parent: WorkflowExecutionInfo run }
            && mismatch.Path.StartsWith("executions[", StringComparison.Ordinal)
            && mismatch.Field.Split('.')[1] switch
            {
                "history_length" or "history_size_bytes" or "state_transition_count" => run.CloseTime is null,
                var field => field == "first_run_id",
            });

    public static readonly Difference FilterSpellings = Add(
        "A [query](search.md#the-query-language) has `ORDER BY`, `==`, a negative fraction, `BETWEEN` on a Bool, "
            + "or a looser spelling of a value",
        "Refused on SQL",
        "Taken");

    public static readonly Difference FilterAccidents = Add(
        "A query has `FOR UPDATE`, a string in hexadecimal, or `STARTS_WITH` on a number or a time",
        "Taken on SQLite",
        "Refused");

    public static readonly Difference FilterCase = Add(
        "Letter case in `STARTS_WITH`, and in a KeywordList",
        "Is ignored on SQLite, and matters on its other stores",
        "Matters");

    public static readonly Difference MissedEquality = Add(
        "A filter names the exact value of a Datetime search attribute, or a string that has a double quote",
        "On SQLite, `=` finds nothing",
        "`=` finds the run");

    public static readonly Difference OpenCloseTime = Add(
        "A filter such as `CloseTime > x` meets an open run",
        "On SQL the run matches, as if it closed in the year 9999",
        "The run has no `CloseTime`, and does not match");

    public static readonly Difference Capabilities = Add(
        "A namespace's capabilities",
        "Those of its features and settings",
        "Only those that work here",
        covers: mismatch => Regex.IsMatch(
            mismatch.Field,
            @"^Capabilities\.(worker_heartbeats|reported_problems_|standalone_activities|worker_poll_complete_)"));

    public static readonly Difference LenientRequests = Add(
        "A request lacks a new namespace's retention, a new schedule's request id, or the reason to stop a batch operation",
        "Refused",
        "Taken. The retention is the default one.");

    public static readonly Difference NamespaceStates = Add(
        "A deprecated namespace is set back to registered",
        "Refused",
        "Taken");

    public static readonly Difference BadRequests = Add(
        "A page token is bad; a batch operation has no signal name, both a query and executions, or an unknown attribute; a "
            + "schedule has no id, no action or a bad retry policy",
        "`UNKNOWN`, or the request is taken and fails later",
        "`INVALID_ARGUMENT`");

    public static readonly Difference NotWorkflows = Add(
        "A schedule or batch operation is not found, or its id is too long; an operation has ended, or exists already",
        "The error is about the workflow that stands behind it",
        "The error names the schedule or operation, and has the same status code",
        covers: mismatch => mismatch.Field == "GrpcStatus.message"
            && Regex.IsMatch(mismatch.Sostenuto, "^(schedule not found|schedule_id |[Bb]atch operation )"));

    public static readonly Difference BatchEvents = Add(
        "The events that a batch operation adds to a run",
        "Can lack the request's reason, details and header, and name the server's own worker",
        "Have those, the caller's identity, and a link to the operation");

    public static readonly Difference StaleScheduleUpdate = Add(
        "An update of a schedule has a conflict token that is out of date",
        "Succeeds, and changes nothing",
        "`FAILED_PRECONDITION`");

    public static readonly Difference ScheduleRetryPolicy = Add(
        "The retry policy of a schedule's action has no backoff coefficient",
        "Described without one",
        "Described with the default, 2, so that the TypeScript SDK can send the policy back");

    public static readonly Difference TriggersInOneSecond = Add(
        "An `AllowAll` schedule is triggered again within one second",
        "The workflow id is the same, so no run starts while the first is open",
        "Each trigger starts a run. Later ids end in `-2`, `-3` and so on.");

    public static readonly Difference SupersededActions = Add(
        "Under `CancelOther` or `TerminateOther`, a waiting action gives way to a later one",
        "The action is not counted anywhere",
        "The action counts as skipped");

    public static readonly Difference RepeatedClockTime = Add(
        "A schedule names a time that repeats when clocks go back",
        "Acts twice in New York, but only at the second occurrence in Paris or Sydney",
        "Acts twice in every zone");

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
        "Any number, from [Cadence's formula](flow-control.md#poller-autoscaling)",
        covers: mismatch => mismatch.Path.StartsWith("poller_scaling_decision", StringComparison.Ordinal));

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

    private static bool IsMadeUp(string requestId) => Guid.TryParse(requestId.Split(':')[0], out _);

    private static Difference Add(string when, string temporal, string sostenuto, Func<Mismatch, bool> covers = null)
    {
        Listed.Add(new(when, temporal, sostenuto, covers ?? (_ => false)));
        return Listed[^1];
    }
}
