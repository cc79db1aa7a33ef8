using Sostenuto.Core.Activities;
using Sostenuto.Core.Time;
using Sostenuto.Core.Timers;
using Sostenuto.Core.WorkflowTasks;

namespace Sostenuto.Core.Runs;

/// <summary>Everything in a run that waits for a time, behind its one wake-up.</summary>
internal static class Deadlines
{
    /// <summary>
    /// A wake-up that is early by less than this is left alone. Most deadlines are timeouts that are never
    /// reached, and moving the wake-up for each of them would double the writes of a busy run.
    /// </summary>
    private const long ToleratedEarliness = 5 * Micros.Minute;

    private const long AtOnce = 1;
    private const int MostLookedAtInEachStep = 64;

    public static long Earliest(Run run)
    {
        var earliest = OfHead(run);
        if (!run.IsOpen) return earliest;
        foreach (var activity in run.Activities.All) earliest = Micros.Least(earliest, ActivityTimeouts.Deadline(activity));
        foreach (var timer in run.Timers.Values) earliest = Micros.Least(earliest, WorkflowTimers.Deadline(timer));
        return earliest;
    }

    /// <summary>
    /// The stored wake-up is early enough for every part that a step has not changed. So in a wide fan-out, where looking at
    /// all of them would make the whole quadratic, it is only ever moved earlier.
    /// </summary>
    public static long AfterStep(Run run)
    {
        var stored = run.Bookkeeping.WakeAt;
        if (stored == 0 || run.Activities.Count + run.Timers.Count <= MostLookedAtInEachStep) return NextWakeAt(run);
        return run.Ledger.Changed.Select(OfPart).Aggregate(Micros.Least(stored, OfHead(run)), Micros.Least);
    }

    public static long NextWakeAt(Run run)
    {
        var (stored, earliest) = (run.Bookkeeping.WakeAt, Earliest(run));
        if (stored == 0) return earliest;
        // A task that waits for a worker has no deadline yet, but it is about to get one.
        if (earliest == 0) return run.WorkflowTask is not null || run.Activities.Count > 0 ? stored : 0;
        return stored <= earliest && earliest - stored < ToleratedEarliness ? stored : earliest;
    }

    /// <summary>
    /// Acts on every deadline that has passed, in the order in which they passed. Waking too early or twice is harmless.
    /// Letters are left to the engine, and keep the wake-up due until they are settled.
    /// </summary>
    public static void Wake(Step step)
    {
        var run = step.Run;
        if (run.Bookkeeping.WakeAt > step.Now) return;
        run.Bookkeeping.WakeAt = 0;
        foreach (var deadline in Passed(step).OrderBy(d => (d.At, d.EventId)).ToList())
        {
            if (run.IsOpen) deadline.Act();
        }
    }

    private static long OfHead(Run run) =>
        run.Bookkeeping.AwaitsTakeover ? AtOnce
        : !run.IsOpen ? run.Outbox.Deadline
        : Micros.Least(Micros.Least(run.Record.RunExpiresAt, WorkflowTaskTimeouts.Deadline(run)), run.Outbox.Deadline);

    private static long OfPart(IMessage? part) => part switch
    {
        PendingActivity activity => ActivityTimeouts.Deadline(activity),
        PendingTimer timer => WorkflowTimers.Deadline(timer),
        _ => 0,
    };

    private static IEnumerable<(long At, long EventId, Action Act)> Passed(Step step)
    {
        var run = step.Run;
        if (HasPassed(run.Record.RunExpiresAt)) yield return (run.Record.RunExpiresAt, 0, () => RunClosing.TimeOut(step));
        if (WorkflowTaskTimeouts.Deadline(run) is var ofTask && HasPassed(ofTask))
        {
            yield return (ofTask, 1, () => WorkflowTaskTimeouts.Wake(step));
        }

        foreach (var activity in run.Activities.All.Where(activity => HasPassed(OfPart(activity))))
        {
            yield return (OfPart(activity), activity.ScheduledEventId, () => ActivityTimeouts.Expire(step, activity));
        }

        foreach (var timer in run.Timers.Values.Where(timer => HasPassed(OfPart(timer))))
        {
            yield return (OfPart(timer), timer.StartedEventId, () => WorkflowTimers.Fire(step, timer));
        }

        bool HasPassed(long deadline) => deadline != 0 && deadline <= step.Now;
    }
}
