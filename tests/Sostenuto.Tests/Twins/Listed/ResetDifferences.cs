using Sostenuto.Tests.Twins.Harness;
using Temporalio.Api.History.V1;

namespace Sostenuto.Tests.Twins.Listed;

internal static class ResetDifferences
{
    public static readonly Difference ChildrenAfterResetPoint = new(
        "A parent is reset to before it started a child that still runs",
        "The child goes on, so the new run cannot start it again",
        "The child gets its parent-close policy");

    public static readonly Difference RepeatedReset = new(
        "A reset is sent again under its request id",
        "Resets the run again",
        "Takes effect once");

    public static readonly Difference ResetAfterActivityCancel = new(
        "A reset to after the workflow asked to cancel an activity that was running",
        "The activity stays pending",
        "The activity ends as canceled");

    public static readonly Difference ResetAfterFailedTask = new(
        "A reset to the event after a failed workflow task",
        "Accepted",
        "Refused. Name the event of the failure.");

    public static readonly Difference ResetToRetriedTask = new(
        "A reset to the event that starts a retry of a workflow task",
        "Refused",
        "Accepted");

    public static readonly Difference ResetPastLastEvent = new(
        "A reset to the event that would start or end the pending workflow task",
        "Refused",
        "Accepted");

    public static readonly Difference ResetIdentity = new(
        "The identity in the event that marks a reset",
        "`history-service`",
        "The caller's, if the request has one",
        Covers: mismatch => mismatch is
        {
            Field: "WorkflowTaskFailedEventAttributes.identity",
            Parent: WorkflowTaskFailedEventAttributes { Cause: WorkflowTaskFailedCause.ResetWorkflow },
        });
}
