using Sostenuto.Tests.Twins.Harness;
using Temporalio.Api.History.V1;

namespace Sostenuto.Tests.Twins.Listed;

internal static class RunDifferences
{
    public static readonly Difference RepeatAfterContinueAsNew = new(
        "A signal or update is sent again, under its id, after the workflow has continued as new",
        "It takes effect a second time",
        "It [takes effect once](server.md#faults)");

    public static readonly Difference OversizedCommand = new(
        "A command has an oversized payload, memo or search attributes",
        "Terminates the run",
        "Fails the workflow task, so that a fix can be deployed");

    public static readonly Difference FailingWorkflowTask = new(
        "A workflow task keeps failing",
        "Lengthens its timeout",
        "Retries the task with backoff. The first retry is immediate. Later ones start 1 s, 2 s, 4 s and so on after the one "
            + "before, by default up to a minute. A new event ends the wait.");

    public static readonly Difference EventBetweenAttempts = new(
        "An event arrives while a failed workflow task waits for its next attempt",
        "Records the task as scheduled when a worker takes it",
        "Records the task as scheduled at once, as attempt 1");

    public static readonly Difference CommandAfterClose = new(
        "A command follows the one that closes the run",
        "Refuses the call, and leaves the task to time out",
        "Refuses the call, and fails the task");

    public static readonly Difference BufferedResults = new(
        "Many activities or children start or end during one workflow task",
        "Past 100 events, the task fails",
        "They do not count against that limit");

    public static readonly Difference ShortTimer = new(
        "A timer of less than a second",
        "Can take up to a second",
        "Fires on time, unless `sostenuto.minTimerDuration` is set");

    public static readonly Difference CronBackoff = new(
        "The wait before a cron run",
        "Is rounded up to whole seconds",
        "Ends on the tick",
        Covers: mismatch => mismatch.Parent is WorkflowExecutionStartedEventAttributes { CronSchedule: not "" }
            && mismatch.Field.EndsWith(".first_workflow_task_backoff", StringComparison.Ordinal)
            && Math.Ceiling(double.Parse(mismatch.Sostenuto.Trim('"', 's'), null)) + "s" == mismatch.Temporal.Trim('"'));

    public static readonly Difference ContinueInStartDelay = new(
        "A run that was woken during its start delay continues as new",
        "The new run waits for the rest of the delay",
        "The new run begins at once");

    public static readonly Difference UpdateAdmitted = new(
        "An update waits for the stage `Admitted`",
        "Refused",
        "Answered once the update is on disk");

    public static readonly Difference UpdateAtContinueAsNew = new(
        "An update has not been accepted when its run continues as new",
        "The SDK sends it again",
        "It passes to the new run, unless the caller named a run");

    public static readonly Difference RejectedUpdatePoll = new(
        "A poll for a rejected update",
        "`NOT_FOUND`",
        "The rejection, if it is among the run's last 16");

    public static readonly Difference SignalAtClose = new(
        "A run closes just after signalling another, or signals itself",
        "The signal is dropped, or fails",
        "It is delivered");

    public static readonly Difference AbandonedChildAtClose = new(
        "A run closes just after starting a child that it abandons",
        "The child may never start",
        "It starts");

    public static readonly Difference NullMemo = new(
        "A workflow sets a memo field to the JSON text `null`",
        "Keeps the field",
        "Removes the field, as both do for the null that SDKs send");

    public static readonly Difference NestedCauses = new(
        "A failure has more than 64 nested causes",
        "Kept",
        "The deeper ones are dropped, because parsers could not read the history");
}
