using System.Globalization;
using CsCheck;
using Sostenuto.Core.Time;
using Temporalio.Api.History.V1;

namespace Sostenuto.Core.Tests.Interleavings;

public sealed class InterleavingTests
{
    private const int InputsPerSeed = 130;

    // For a longer search: SOSTENUTO_SEEDS=20000 dotnet test --filter Interleaving
    private static readonly int Seeds =
        int.Parse(Environment.GetEnvironmentVariable("SOSTENUTO_SEEDS") ?? "500", CultureInfo.InvariantCulture);

    [Fact]
    public void A_short_search_finds_no_order_of_inputs_that_breaks_a_run() => Search(seeds: 100);

    [SlowTier]
    [Fact]
    public void Any_order_of_inputs_duplicates_and_timeouts_keeps_a_run_whole()
    {
        var reached = Search(Seeds);

        // The search is worth something only if it gets to the hard places.
        string[] hardPlaces =
        [
                "task UnhandledCommand", "task ForceCloseCommand", "task ScheduleActivityDuplicateId",
                "task StartTimerDuplicateId", "task ScheduleToStart", "task StartToClose", "transient task", "retried activity",
                "activity ScheduleToStart", "activity ScheduleToClose", "activity StartToClose", "activity Heartbeat",
                "ActivityTaskCanceled", "ActivityTaskFailed", "ActivityTaskCompleted", "TimerFired", "TimerCanceled",
                "WorkflowExecutionCompleted", "WorkflowExecutionTimedOut", "WorkflowExecutionCancelRequested",
                "task without trace", "update handed over", "task BadUpdateWorkflowExecutionMessage", "task ResetWorkflow",
                "WorkflowExecutionUpdateAdmitted", "WorkflowExecutionUpdateCompleted", "task PendingChildWorkflowsLimitExceeded",
                "ChildWorkflowExecutionCompleted", "ChildWorkflowExecutionTerminated", "StartChildWorkflowExecutionFailed",
                "ExternalWorkflowExecutionSignaled", "RequestCancelExternalWorkflowExecutionFailed",
                "run after Workflow", "run after Retry", "run after CronSchedule", "held retry admitted",
            ];
        Assert.Empty(hardPlaces.Except(reached));
    }

    /// <summary>
    /// After every input, <see cref="Invariants"/> checks that the history is well formed, that the state rebuilt from it
    /// and the state read back from storage both match, and that the run waits on nothing that will never come.
    /// </summary>
    private static HashSet<string> Search(int seeds)
    {
        var reached = new HashSet<string>();
        for (var seed = 1u; seed <= seeds; seed++)
        {
            var script = new RandomScript(new PCG(1, seed));
            try
            {
                script.Play(InputsPerSeed);
                if (script.Scenario.Run.IsOpen) script.Scenario.Terminate();
                CheckSignalsAndTimers(script);
            }
            catch (Exception failure)
            {
                var events = string.Join(", ", script.Scenario.World.History.Select(e => $"{e.EventId} {e.EventType}"));
                throw new InvalidOperationException($"Seed {seed} failed after: {events}", failure);
            }

            var runs = script.Scenario.Past.Append(script.Scenario.World);
            reached.UnionWith(runs.SelectMany(run => run.History).Select(Situation).Concat(script.Situations));
        }

        return reached;
    }

    private static void CheckSignalsAndTimers(RandomScript script)
    {
        var history = script.Scenario.World.History;
        var signals = history
            .Where(e => e.EventType == WorkflowExecutionSignaled)
            .Select(e => e.WorkflowExecutionSignaledEventAttributes.RequestId);
        Assert.Equal(script.AcknowledgedSignals.Order(), signals.Order());

        foreach (var fired in history.Where(e => e.EventType == TimerFired))
        {
            var started = history[(int)fired.TimerFiredEventAttributes.StartedEventId - 1];
            var delay = Micros.Of(started.TimerStartedEventAttributes.StartToFireTimeout);
            Assert.True(Micros.Of(fired.EventTime) >= Micros.Of(started.EventTime) + delay);
        }
    }

    private static string Situation(HistoryEvent e) => e switch
    {
        { WorkflowTaskFailedEventAttributes: { } failed } => $"task {failed.Cause}",
        { WorkflowTaskTimedOutEventAttributes: { } timedOut } => $"task {timedOut.TimeoutType}",
        { WorkflowTaskScheduledEventAttributes.Attempt: > 1 } => "transient task",
        { ActivityTaskStartedEventAttributes.Attempt: > 1 } => "retried activity",
        { ActivityTaskTimedOutEventAttributes: { } timedOut } => $"activity {timedOut.Failure.TimeoutFailureInfo.TimeoutType}",
        { WorkflowExecutionStartedEventAttributes: { ContinuedExecutionRunId: not "" } run } => $"run after {run.Initiator}",
        _ => $"{e.EventType}",
    };
}
