using Sostenuto.Tests.Twins.Harness;
using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Tests.Twins.Listed;

internal static class ReplyDifferences
{
    public static readonly Difference ErrorWords = new(
        "The words of an error message",
        "Its own",
        "Its own, which name the cause. The status code and the details are Temporal's. So are the words that programs match on: "
            + "those about a run or task that is not found, a workflow id that is taken, and a name or payload that is too long.",
        Covers: ErrorMessages.MayDiffer);

    public static readonly Difference BadRequests = new(
        "A page token is bad; a batch operation has no signal name, both a query and executions, or an unknown attribute; a "
            + "schedule has no id, no action or a bad retry policy",
        "`UNKNOWN`, or the request is taken and fails later",
        "`INVALID_ARGUMENT`");

    public static readonly Difference LenientRequests = new(
        "A request lacks a new namespace's retention, a new schedule's request id, or the reason to stop a batch operation",
        "Refused",
        "Taken. The retention is the default one.");

    public static readonly Difference NulCharacter = new(
        "An id or name contains a NUL character",
        "Depends on the database",
        "Refused");

    public static readonly Difference ClosedDescription = new(
        "The description of a closed run",
        "Lists the task, activities and children that were pending when the run closed",
        "Lists nothing as pending",
        Covers: mismatch => mismatch.Parent is DescribeWorkflowExecutionResponse { WorkflowExecutionInfo.CloseTime: not null }
            && mismatch.Path.StartsWith("pending_", StringComparison.Ordinal)
            && mismatch.Sostenuto == Mismatch.Unset);

    public static readonly Difference FilledFields = new(
        "Fields that are newer than Temporal 1.31, and a few that it fills in only at times, such as a signal's `request_id`",
        "Left empty",
        "Filled in",
        Covers: ExtraFields.Explain);

    public static readonly Difference RequestIds = new(
        "The request id that is reported for a child, or for a run that follows another or comes of a reset",
        "An id that the server made up, or after a reset the start's",
        "The id of the call that began the chain or reset it, so that a repeat of that call is recognised",
        Covers: mismatch => mismatch switch
        {
            { Field: "WorkflowExecutionAlreadyStartedFailure.start_request_id" } =>
                IsMadeUp(mismatch.Temporal) || mismatch.Sostenuto.EndsWith(TwinWorkflow.ResetMark, StringComparison.Ordinal),
            { Parent: WorkflowExecutionExtendedInfo info } when mismatch.Field.Contains(".request_id_infos[") =>
                info.LastResetTime is not null || info.RequestIdInfos.Keys.Any(IsMadeUp),
            _ => false,
        });

    public static readonly Difference UnsetTimeouts = new(
        "The first event of a run that has no execution or run timeout",
        "May give the timeout as zero",
        "Leaves the timeout out");

    public static readonly Difference StateTransitions = new(
        "A run's `state_transition_count`",
        "Counts every write",
        "Counts the writes that add events");

    public static readonly Difference NegativeDuration = new(
        "The `execution_duration` of a run that closed before its start delay was over",
        "Negative",
        "Zero",
        Covers: mismatch => mismatch is { Field: "WorkflowExecutionInfo.execution_duration", Temporal: ['"', '-', ..] });

    public static readonly Difference OwnResetPoints = new(
        "The reset points in the description of a run that was retried, or repeated by cron",
        "Show when they expire",
        "Show that only in the runs that follow",
        Covers: mismatch => mismatch is { Field: "ResetPointInfo.expire_time", Sostenuto: Mismatch.Unset }
            && mismatch.Answer is DescribeWorkflowExecutionResponse { WorkflowExecutionInfo: { CloseTime: not null } run }
            && ((ResetPointInfo)mismatch.Parent).RunId == run.Execution.RunId);

    private static bool IsMadeUp(string requestId) => Guid.TryParse(requestId.Split(':')[0], out _);
}
