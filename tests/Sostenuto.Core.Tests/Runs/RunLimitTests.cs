using Sostenuto.Core.Time;

namespace Sostenuto.Core.Tests.Runs;

public sealed class RunLimitTests
{
    private static string Reason(Scenario run)
    {
        var terminated = run.Last(WorkflowExecutionTerminated).WorkflowExecutionTerminatedEventAttributes;
        return $"{terminated.Reason} {terminated.Details.Payloads_[0].Data.ToStringUtf8()}";
    }

    [Fact]
    public void State_that_outgrows_its_limit_ends_the_run()
    {
        var run = Scenario.InFirstTask(limits: new() { StateBytes = 1_000 }).Complete(ScheduleActivity()).PollActivity();
        Assert.False(run.Heartbeat(Text(new('1', 500))));
        Assert.True(run.Heartbeat(Text(new('1', 1_000))));
        Assert.Matches(@"state size exceeds limit. .It has 1\d{3} bytes, and the limit is 1000", Reason(run));
    }

    [Fact]
    public void Too_much_for_one_transaction_ends_the_run()
    {
        var run = Scenario.InFirstTask(limits: new() { TransactionBytes = 100 }).Complete([.. Enumerable.Repeat(Marker(), 20)]);
        Assert.Matches(@"^Transaction size exceeds limit\. .*: it is \d+ bytes, and the limit is 100", Reason(run));
    }

    [Fact]
    public void The_shortest_timer_holds_back_the_firing_but_not_the_event()
    {
        var run = Scenario.InFirstTask(limits: new() { ShortestTimerMicros = Micros.Second }).Complete(StartTimer("t", 0.001))
            .Pass(0.9).WritesNothing()
            .Pass(0.1).Writes(TimerFired, WorkflowTaskScheduled);
        Assert.Equal(Seconds(0.001), run.Last(TimerStarted).TimerStartedEventAttributes.StartToFireTimeout);
    }
}
