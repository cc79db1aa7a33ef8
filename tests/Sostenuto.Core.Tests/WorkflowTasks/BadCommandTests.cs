using Temporalio.Api.Command.V1;
using Cause = Temporalio.Api.Enums.V1.WorkflowTaskFailedCause;

namespace Sostenuto.Core.Tests.WorkflowTasks;

public sealed class BadCommandTests
{
    private static readonly string Large = new('x', 200);

    private static readonly Dictionary<string, (Cause Cause, Command[] Commands)> ByMessage = new()
    {
        ["activity_id is not set"] = (Cause.BadScheduleActivityAttributes, [ScheduleActivity("")]),
        ["needs a start_to_close_timeout"] =
            (Cause.BadScheduleActivityAttributes, [ScheduleActivity(adjust: a => a.StartToCloseTimeout = null)]),
        ["heartbeat_timeout cannot be negative"] =
            (Cause.BadScheduleActivityAttributes, [ScheduleActivity(adjust: a => a.HeartbeatTimeout = Seconds(-1))]),
        ["retry_policy.backoff_coefficient"] =
            (Cause.BadScheduleActivityAttributes,
                [ScheduleActivity(adjust: a => a.RetryPolicy = new() { BackoffCoefficient = 0.5 })]),
        ["input exceeds size limit"] =
            (Cause.BadScheduleActivityAttributes, [ScheduleActivity(adjust: a => a.Input = Text(Large))]),
        ["activity_id a belongs"] = (Cause.ScheduleActivityDuplicateId, [ScheduleActivity("a"), ScheduleActivity("a")]),
        ["3 pending activities, and the limit is 2"] =
            (Cause.PendingActivitiesLimitExceeded, [ScheduleActivity("a"), ScheduleActivity("b"), ScheduleActivity("c")]),
        ["scheduled_event_id 99"] = (Cause.BadRequestCancelActivityAttributes, [CancelActivity(99)]),
        ["start_to_fire_timeout cannot be negative"] = (Cause.BadStartTimerAttributes, [StartTimer("t", -1)]),
        ["timer_id t belongs"] = (Cause.StartTimerDuplicateId, [StartTimer("t", 1), StartTimer("t", 1)]),
        ["not that of a pending timer"] =
            (Cause.BadCancelTimerAttributes, [StartTimer("t", 1), CancelTimer("t"), CancelTimer("t")]),
        ["marker_name is not set"] = (Cause.BadRecordMarkerAttributes, [Marker("")]),
        ["memo exceeds size limit"] =
            (Cause.BadModifyWorkflowPropertiesAttributes, [UpsertMemo("a", Large[..40]), UpsertMemo("b", Large[..40])]),
        ["result exceeds size limit"] = (Cause.BadCompleteWorkflowExecutionAttributes, [CompleteWorkflow(Large)]),
        ["must be the last"] = (Cause.BadCompleteWorkflowExecutionAttributes, [CompleteWorkflow(), Marker()]),
        ["has no attributes"] = (Cause.WorkflowWorkerUnhandledFailure, [new() { CommandType = CommandType.StartTimer }]),
        ["does not support the ScheduleNexusOperation command"] =
            (Cause.FeatureDisabled,
                [new() { CommandType = CommandType.ScheduleNexusOperation, ScheduleNexusOperationCommandAttributes = new() }]),
    };

    public static TheoryData<string> Messages => [.. ByMessage.Keys];

    [Theory]
    [MemberData(nameof(Messages))]
    public void One_bad_command_fails_the_task_voids_the_rest_and_leaves_the_run_alive(string message)
    {
        var (cause, commands) = ByMessage[message];
        var run = Scenario.InFirstTask(limits: new() { PayloadBytes = 100, MemoBytes = 100, PendingActivities = 2 })
            .Complete([Marker(), .. commands]).Writes(WorkflowTaskFailed);

        Assert.Equal(cause, run.Last(WorkflowTaskFailed).WorkflowTaskFailedEventAttributes.Cause);
        Assert.Equal(RefusalCode.InvalidArgument, run.Reply.Refusal.Code);
        Assert.Contains(message, run.Reply.Refusal.Message);
        Assert.Equal(WorkflowExecutionStatus.Completed, run.PollTask().Complete(CompleteWorkflow()).Run.Status);
    }

    [Fact]
    public void Past_the_first_attempt_the_task_is_left_to_time_out()
    {
        var run = Scenario.InFirstTask().Complete(CancelTimer("none")).PollTask();
        Scenario.Refused(RefusalCode.InvalidArgument, () => run.Complete(CancelTimer("none")));
        Assert.Empty(run.Pass(9).World.Backlog);
        Assert.Single(run.Pass(1).World.Backlog);
    }
}
