using Sostenuto.Core.Outbox;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Tests.Resets;

public sealed class ResetTests
{
    private static Scenario SignalledAndUpdated() => Scenario.InFirstTask().Complete()
        .Signal("s").Update("u").PollTask().Answer([Accepts("u"), Responds("u")]);

    private static IEnumerable<EventType> After(Scenario run, int events) =>
        run.World.History.Skip(events).Select(e => e.EventType);

    [Fact]
    public void Later_signals_and_updates_are_reapplied_once_however_often_it_is_reset()
    {
        var run = SignalledAndUpdated().Reset(4).PollTask();
        Assert.Empty(run.Task.Response.Messages);

        run.Answer([Accepts("u")]).Reset(4);
        Assert.Equal(
            [WorkflowTaskFailed, WorkflowExecutionSignaled, WorkflowExecutionUpdateAdmitted, WorkflowTaskScheduled],
            After(run, 3));
        Assert.All(run.Past, past => Assert.Equal(WorkflowExecutionTerminated, past.History[^1].EventType));
    }

    [Theory]
    [InlineData(ResetReapplyExcludeType.Signal, WorkflowExecutionUpdateAdmitted)]
    [InlineData(ResetReapplyExcludeType.Update, WorkflowExecutionSignaled)]
    public void Either_can_be_left_out(ResetReapplyExcludeType excluded, EventType reapplied) => Assert.Equal(
        [WorkflowTaskFailed, reapplied, WorkflowTaskScheduled],
        After(SignalledAndUpdated().Reset(4, reset => reset.ResetReapplyExcludeTypes.Add(excluded)), 3));

    [Fact]
    public void A_signal_that_is_still_buffered_is_reapplied_too() => Assert.Equal(
        [WorkflowTaskFailed, WorkflowExecutionSignaled, WorkflowTaskScheduled],
        After(Scenario.InFirstTask().Signal().Reset(4), 3));

    [Fact]
    public void What_was_pending_goes_on_and_the_children_are_not_closed()
    {
        var run = Scenario.InFirstTask().Complete(ScheduleActivity(), StartTimer("t", 100), StartChild())
            .Settle().PollTask().Stall(5).Reset(11);

        Assert.Empty(run.Past[0].Load().Outbox.All);
        Assert.Equal(Errand.FindChild, run.Run.Outbox.All.Single().Errand);
        Assert.Equal(Scenario.Epoch + (100 * Micros.Second), run.Run.Timers["t"].FireAt);
        Assert.Equal(1, run.PollActivity().Activity.Attempt);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(99)]
    public void A_point_outside_a_workflow_task_is_refused_and_the_run_goes_on(long eventId)
    {
        var run = SignalledAndUpdated();
        Assert.Contains($"{eventId}", Scenario.Refused(RefusalCode.InvalidArgument, () => run.Reset(eventId)).Message);
        Assert.True(run.Run.IsOpen);
    }
}
