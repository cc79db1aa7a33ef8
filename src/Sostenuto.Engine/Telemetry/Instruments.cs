using System.Diagnostics;
using System.Diagnostics.Metrics;
using Sostenuto.Core.Activities;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Dispatch;
using Temporalio.Api.History.V1;

namespace Sostenuto.Engine.Telemetry;

/// <summary>What is counted and timed as it happens. While nobody listens, no label is worked out.</summary>
internal static class Instruments
{
    public const string Name = "Sostenuto";

    public static readonly ActivitySource Traces = new(Name);

    private static readonly Meter Meter = new(Name);

    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60, 600],
    };

    private static readonly Counter<long> Calls = Count("rpc.calls", "Calls that have been answered.");
    private static readonly Histogram<double> CallTime = Time("rpc.duration", "The time to answer a call that does not wait.");
    private static readonly Histogram<double> CommitTime = Time("commit.duration", "The time to store one batch of steps.");
    private static readonly Counter<long> Steps = Count("commit.steps", "Steps that have been stored.");
    private static readonly Counter<long> FailedCommits = Count("commit.failures", "Batches that the database did not take.");
    private static readonly Counter<long> Started = Count("workflows.started", "Runs that have begun.");
    private static readonly Counter<long> Closed = Count("workflows.closed", "Runs that have ended.");
    private static readonly Counter<long> FailedTasks = Count("workflow_tasks.failed", "Workflow tasks that began to fail.");
    private static readonly Counter<long> Attempts = Count("activity.attempts", "What has become of attempts of activities.");
    private static readonly Histogram<double> TaskWait = Time("task.wait", "The time from a task's offer to its start.");
    private static readonly Histogram<double> WakeupDelay = Time("wakeup.delay", "How late timers and timeouts are acted on.");
    private static readonly Counter<long> WakeupReads = Count("wakeup.reads", "Reads of the stored wake-ups.");

    public static bool MeasuresCalls => Calls.Enabled || CallTime.Enabled;

    /// <summary>The duration is null for a call that may wait, where it would tell nothing.</summary>
    public static void CallAnswered(string method, string? space, string status, TimeSpan? duration)
    {
        if (Calls.Enabled) Calls.Add(1, new("method", method), new("status", status), NamespaceOrNone(space));
        if (duration is { } took) CallTime.Record(took.TotalSeconds, KeyValuePair.Create<string, object?>("method", method));
    }

    public static void Committed(int steps, TimeSpan duration)
    {
        CommitTime.Record(duration.TotalSeconds);
        Steps.Add(steps);

        // A series that exists before the first failure lets a rate show that one.
        FailedCommits.Add(0);
    }

    public static void CommitFailed() => FailedCommits.Add(1);

    public static void StepStored(string namespaceName, Step step)
    {
        if (!(Started.Enabled || Closed.Enabled || FailedTasks.Enabled || Attempts.Enabled)) return;
        var space = BoundedLabel.Namespace.Of(namespaceName);
        if (step.Events is [{ EventId: 1 }, ..]) Started.Add(1, space);
        if (step.Events.Count > 0 && !step.Run.IsOpen) Closed.Add(1, space, new("status", $"{step.Run.Status}"));

        // The first step of a reset copies old events.
        FailedTasks.Add(step.Events is [{ EventId: 1 }, ..] ? 0 : step.Events.Count(IsFailedTask), space);
        foreach (var outcome in step.ActivityFacts.Select(OutcomeOf).OfType<string>())
        {
            Attempts.Add(1, space, new("outcome", outcome));
        }
    }

    public static void TaskStarted(Poll poll, long waitedMicros)
    {
        if (!TaskWait.Enabled) return;
        var (name, isSticky) = (poll.NormalName ?? poll.Queue.Name, poll.NormalName is not null);
        var labels = new QueueLabels(poll.Namespace.Name, name, poll.Queue.Kind, isSticky);
        TaskWait.Record(InSeconds(waitedMicros), labels.Space, labels.Queue, labels.Kind);
    }

    /// <summary>A wake-up that is due at once has no real time.</summary>
    public static void Woken(long dueAt, long now)
    {
        if (dueAt > Micros.Day) WakeupDelay.Record(InSeconds(now - dueAt));
    }

    public static void WakeupsRead() => WakeupReads.Add(1);

    public static double InSeconds(long micros) => Math.Max(micros, 0) / (double)Micros.Second;

    private static KeyValuePair<string, object?> NamespaceOrNone(string? space) =>
        space is null ? new("namespace", "") : BoundedLabel.Namespace.Of(space);

    private static bool IsFailedTask(HistoryEvent @event) => @event.EventType == EventType.WorkflowTaskTimedOut
        ? @event.WorkflowTaskTimedOutEventAttributes.TimeoutType == TimeoutType.StartToClose
        : @event.WorkflowTaskFailedEventAttributes?.Cause
            is not (null or WorkflowTaskFailedCause.ForceCloseCommand or WorkflowTaskFailedCause.UnhandledCommand);

    private static string? OutcomeOf(ActivityFact fact) => fact switch
    {
        AttemptStarted => "started",
        AttemptFailed => "failed",
        ActivitySucceeded => "succeeded",
        RetryHeld => "held",
        _ => null,
    };

    private static Counter<long> Count(string name, string description) =>
        Meter.CreateCounter<long>($"sostenuto.{name}", unit: null, description);

    private static Histogram<double> Time(string name, string description) =>
        Meter.CreateHistogram($"sostenuto.{name}", "s", description, advice: Seconds);
}
