using Sostenuto.Core.Signals;

namespace Sostenuto.Core.Tests.Signals;

public sealed class SignalTests
{
    [Fact]
    public void A_repeated_signal_is_ignored_in_the_buffer_in_history_and_after_the_end()
    {
        var run = Scenario.InFirstTask()
            .Signal("once").Signal("once")
            .Complete().Writes(WorkflowTaskCompleted, WorkflowExecutionSignaled, WorkflowTaskScheduled)
            .Signal("once").WritesNothing()
            .PollTask().Complete(CompleteWorkflow())
            .Signal("once").WritesNothing();
        Scenario.Refused(RefusalCode.NotFound, () => run.Signal("another"));
    }

    [Fact]
    public void The_signal_of_a_signal_with_start_precedes_the_first_task() => new Scenario()
        .Start(signal: new() { SignalName = "poke" })
        .Writes(WorkflowExecutionStarted, WorkflowExecutionSignaled, WorkflowTaskScheduled);

    [Fact]
    public void A_second_signal_with_start_ends_the_start_delay() => new Scenario()
        .Start(s => s.WorkflowStartDelay = Seconds(60), new() { SignalName = "poke" })
        .Writes(WorkflowExecutionStarted, WorkflowExecutionSignaled)
        .Step(step => WorkflowSignals.Deliver(step, new() { SignalName = "poke" }, endsStartDelay: true))
        .Writes(WorkflowExecutionSignaled, WorkflowTaskScheduled);

    [Fact]
    public void Signals_beyond_the_limit_are_refused()
    {
        var run = new Scenario(new() { Signals = 2 }).Start().Signal().PollTask().Signal();
        Assert.Contains(
            "3 signals, and the limit is 2", Scenario.Refused(RefusalCode.InvalidArgument, () => run.Signal()).Message);
    }
}
