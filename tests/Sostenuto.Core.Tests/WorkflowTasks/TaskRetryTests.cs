using Temporalio.Api.History.V1;

namespace Sostenuto.Core.Tests.WorkflowTasks;

public sealed class TaskRetryTests
{
    [Fact]
    public void Only_the_first_failure_and_the_attempt_that_succeeds_enter_history()
    {
        var run = Scenario.InFirstTask()
            .FailTask().Writes(WorkflowTaskFailed)
            .PollTask().WritesNothing()
            .Pass(10).WritesNothing()
            .PollTask().WritesNothing();
        var seen = run.Task.TransientEvents;
        Assert.Equal((3, 6L), (run.Task.Response.Attempt, run.Task.Response.StartedEventId));

        run.Pass(1).Complete(CompleteWorkflow())
            .Writes(WorkflowTaskScheduled, WorkflowTaskStarted, WorkflowTaskCompleted, WorkflowExecutionCompleted);
        Assert.Equal(seen, run.World.History[4..6].Select(recorded => new HistoryEvent(recorded) { TaskId = 0 }));
    }

    [Fact]
    public void A_new_event_makes_the_retry_a_first_attempt_again()
    {
        var run = Scenario.InFirstTask().FailTask()
            .Signal().Writes(WorkflowExecutionSignaled, WorkflowTaskScheduled)
            .PollTask().Writes(WorkflowTaskStarted);
        Assert.Equal(1, run.Task.Response.Attempt);
    }

    [Fact]
    public void A_task_that_keeps_failing_backs_off()
    {
        var run = Scenario.InFirstTask().FailTask().PollTask();
        foreach (var pause in new[] { 1, 2, 4, 8, 16, 32, 60, 60 })
        {
            Assert.Empty(run.FailTask().Pass(pause - 0.001).World.Backlog);
            run.Pass(0.001).PollTask().WritesNothing();
        }
    }

    [Fact]
    public void A_task_that_timed_out_cannot_be_completed()
    {
        var run = Scenario.InFirstTask().Pass(10).Writes(WorkflowTaskTimedOut);
        var stale = run.Task;
        run.PollTask();
        Scenario.Refused(RefusalCode.NotFound, () => run.Complete(new(), stale));
    }

    [Fact]
    public void An_offer_starts_its_task_once()
    {
        var run = new Scenario().Start();
        var offer = run.World.Backlog.Single();
        run.Accept(offer).Writes(WorkflowTaskStarted)
            .Accept(offer).WritesNothing()
            .Complete().Signal()
            .Accept(offer).WritesNothing();
    }

    [Fact]
    public void A_heartbeat_gets_the_next_task_inline_for_half_an_hour()
    {
        var heartbeat = new RespondWorkflowTaskCompletedRequest
        {
            ForceCreateNewWorkflowTask = true,
            ReturnNewWorkflowTask = true,
        };
        var run = Scenario.InFirstTask(s => s.WorkflowTaskTimeout = Seconds(120));
        for (var i = 0; i < 18; i++)
        {
            run.Pass(100).Complete(heartbeat).Writes(WorkflowTaskCompleted, WorkflowTaskScheduled, WorkflowTaskStarted);
        }
        Assert.Equal(run.Task.Response.PreviousStartedEventId + 1, run.Task.FirstEventId);

        run.Pass(100).Complete(heartbeat).Writes(WorkflowTaskTimedOut);
        Assert.Equal(RefusalCode.NotFound, run.Reply.Refusal.Code);
    }
}
