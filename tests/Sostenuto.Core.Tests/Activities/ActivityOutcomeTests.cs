using Sostenuto.Core.Activities;

namespace Sostenuto.Core.Tests.Activities;

public sealed class ActivityOutcomeTests
{
    private const long ScheduledEventId = 5;
    private static readonly ActivityReporter ById = new("caller", Claim: null, "a");

    private readonly Scenario _run = Scenario.InFirstTask(limits: new() { PayloadBytes = 100 }).Complete(ScheduleActivity("a"));

    [Fact]
    public void An_activity_that_no_worker_holds_is_cancelled_at_once_and_its_id_is_free() => _run
        .Signal().PollTask()
        .Complete(CancelActivity(ScheduledEventId), ScheduleActivity("a"))
        .Writes(
            WorkflowTaskCompleted,
            ActivityTaskCancelRequested,
            ActivityTaskScheduled,
            ActivityTaskCanceled,
            WorkflowTaskScheduled)
        .CompleteActivity(ById).Writes(ActivityTaskStarted, ActivityTaskCompleted);

    [Fact]
    public void A_running_activity_learns_of_its_cancellation_by_heartbeat()
    {
        _run.PollActivity();
        Scenario.Refused(RefusalCode.InvalidArgument, () => _run.ReportCanceled());
        _run.Signal().PollTask().Complete(CancelActivity(ScheduledEventId))
            .Writes(WorkflowTaskCompleted, ActivityTaskCancelRequested);
        Assert.True(_run.Heartbeat());
        _run.ReportCanceled().Writes(ActivityTaskStarted, ActivityTaskCanceled, WorkflowTaskScheduled);
    }

    [Fact]
    public void Cancelling_an_activity_whose_outcome_is_buffered_only_records_the_request() => _run
        .PollActivity().Signal().PollTask().CompleteActivity()
        .Complete(CancelActivity(ScheduledEventId))
        .Writes(
            WorkflowTaskCompleted,
            ActivityTaskCancelRequested,
            ActivityTaskStarted,
            ActivityTaskCompleted,
            WorkflowTaskScheduled);

    [Fact]
    public void An_activity_ends_once_even_while_its_outcome_is_buffered()
    {
        _run.PollActivity().Signal().PollTask().CompleteActivity();
        Scenario.Refused(RefusalCode.NotFound, () => _run.CompleteActivity());
        Scenario.Refused(RefusalCode.NotFound, () => _run.FailActivity(reporter: ById));
    }

    [Fact]
    public void By_id_an_unstarted_activity_can_be_completed_but_not_failed()
    {
        Scenario.Refused(RefusalCode.NotFound, () => _run.FailActivity(reporter: ById));
        _run.CompleteActivity(ById).Writes(ActivityTaskStarted, ActivityTaskCompleted, WorkflowTaskScheduled);
    }

    [Fact]
    public void An_oversized_result_fails_the_activity_for_good()
    {
        _run.PollActivity().CompleteActivity(result: new('x', 200))
            .Writes(ActivityTaskStarted, ActivityTaskFailed, WorkflowTaskScheduled);
        Assert.Equal(RetryState.NonRetryableFailure, _run.Last(ActivityTaskFailed).ActivityTaskFailedEventAttributes.RetryState);
    }

    [Fact]
    public void A_start_that_never_reached_its_worker_costs_no_attempt()
    {
        var lost = Scenario.Holder(_run.PollActivity().Activity);
        _run.Step(step => ActivityAttempts.Release(step, lost.Claim)).PollActivity();
        Assert.Equal(1, _run.Activity.Attempt);
        Scenario.Refused(RefusalCode.NotFound, () => _run.CompleteActivity(lost));
    }

    [Fact]
    public void Only_the_activities_that_were_asked_for_are_dispatched_eagerly()
    {
        _run.Signal().PollTask()
            .Complete(ScheduleActivity("eager", a => a.RequestEagerExecution = true), ScheduleActivity("queued"));
        Assert.Single(_run.Reply.EagerOffers);
        Assert.Equal("eager", _run.Activity.ActivityId);
        Assert.Equal(2, _run.World.Backlog.Count);
    }
}
