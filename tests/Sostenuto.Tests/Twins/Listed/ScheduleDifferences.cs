using System.Text.RegularExpressions;
using Sostenuto.Tests.Twins.Harness;

namespace Sostenuto.Tests.Twins.Listed;

internal static class ScheduleDifferences
{
    public static readonly Difference RepeatedClockTime = new(
        "A schedule names a time that repeats when clocks go back",
        "Acts twice in New York, but only at the second occurrence in Paris or Sydney",
        "Acts twice in every zone");

    public static readonly Difference DayRange = new(
        "The days `1-7` in a schedule",
        "Leave out Sunday",
        "Include it");

    public static readonly Difference TriggersInOneSecond = new(
        "An `AllowAll` schedule is triggered again within one second",
        "The workflow id is the same, so no run starts while the first is open",
        "Each trigger starts a run. Later ids end in `-2`, `-3` and so on.");

    public static readonly Difference AllowAllRuns = new(
        "A schedule's run was started under `AllowAll`",
        "It is not followed",
        "It counts as open for later actions, for pause on failure and for the last result");

    public static readonly Difference SupersededActions = new(
        "Under `CancelOther` or `TerminateOther`, a waiting action gives way to a later one",
        "The action is not counted anywhere",
        "The action counts as skipped");

    public static readonly Difference FinishedSchedule = new(
        "A schedule has no more times",
        "It is deleted after a week",
        "It stays");

    public static readonly Difference StaleScheduleUpdate = new(
        "An update of a schedule has a conflict token that is out of date",
        "Succeeds, and changes nothing",
        "`FAILED_PRECONDITION`");

    public static readonly Difference ScheduleRetryPolicy = new(
        "The retry policy of a schedule's action has no backoff coefficient",
        "Described without one",
        "Described with the default, 2, so that the TypeScript SDK can send the policy back");

    public static readonly Difference BatchEvents = new(
        "The events that a batch operation adds to a run",
        "Can lack the request's reason, details and header, and name the server's own worker",
        "Have those, the caller's identity, and a link to the operation");

    public static readonly Difference NotWorkflows = new(
        "A schedule or batch operation is not found, or its id is too long; an operation has ended, or exists already",
        "The error is about the workflow that stands behind it",
        "The error names the schedule or operation, and has the same status code",
        Covers: mismatch => mismatch.Field == "GrpcStatus.message"
            && Regex.IsMatch(mismatch.Sostenuto, "^(schedule not found|schedule_id |[Bb]atch operation )"));
}
