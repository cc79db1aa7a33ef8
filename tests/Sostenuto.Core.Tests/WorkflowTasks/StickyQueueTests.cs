using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Tests.WorkflowTasks;

public sealed class StickyQueueTests
{
    private readonly Scenario _run = Scenario.InFirstTask().CompleteSticky().Signal();

    private string OfferedOn => _run.World.Backlog.Single().Queue;

    [Fact]
    public void A_sticky_task_carries_only_what_its_worker_has_not_seen()
    {
        Assert.Equal(Scenario.StickyQueue, OfferedOn);
        Assert.Equal((4, 7), (_run.PollTask().Task.FirstEventId, _run.Task.LastEventId));
    }

    [Fact]
    public void A_sticky_task_that_nobody_takes_moves_to_the_normal_queue()
    {
        _run.Pass(5).Writes(WorkflowTaskTimedOut, WorkflowTaskScheduled);
        Assert.Equal(Scenario.Queue, OfferedOn);
        Assert.Equal((1, 1), (_run.PollTask().Task.FirstEventId, _run.Task.Response.Attempt));
    }

    [Fact]
    public void A_sticky_failure_ends_stickiness_and_does_not_count_as_an_attempt()
    {
        _run.PollTask().FailTask().Writes(WorkflowTaskFailed, WorkflowTaskScheduled);
        Assert.Equal(Scenario.Queue, OfferedOn);
        Assert.Equal(1, _run.PollTask().Task.Response.Attempt);
    }

    [Fact]
    public void A_completion_without_sticky_attributes_ends_stickiness()
    {
        _run.PollTask().Complete().Signal();
        Assert.Equal(Scenario.Queue, OfferedOn);
    }

    [Fact]
    public void Leaving_the_sticky_queue_moves_the_waiting_task_without_an_event()
    {
        _run.Step(WorkflowTaskScheduling.LeaveStickyQueue).WritesNothing().Pass(60).WritesNothing();
        Assert.Equal(Scenario.Queue, OfferedOn);
    }
}
