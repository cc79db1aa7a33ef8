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

    public static long Earliest(Run run)
    {
        if (run.Bookkeeping.AwaitsTakeover) return AtOnce;
        if (!run.IsOpen) return run.Outbox.Deadline;
        var earliest = Micros.Least(run.Record.RunExpiresAt, WorkflowTaskTimeouts.Deadline(run));
        earliest = Micros.Least(earliest, run.Outbox.Deadline);
        foreach (var activity in run.Activities.All) earliest = Micros.Least(earliest, ActivityTimeouts.Deadline(activity));
        foreach (var timer in run.Timers.Values) earliest = Micros.Least(earliest, WorkflowTimers.Deadline(timer));
        return earliest;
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
        foreach (var deadline in All(step).Where(d => d.At != 0 && d.At <= step.Now).OrderBy(d => (d.At, d.EventId)).ToList())
        {
            if (run.IsOpen) deadline.Act();
        }
    }

    private static IEnumerable<(long At, long EventId, Action Act)> All(Step step)
    {
        var run = step.Run;
        yield return (run.Record.RunExpiresAt, 0, () => RunClosing.TimeOut(step));
        yield return (WorkflowTaskTimeouts.Deadline(run), 1, () => WorkflowTaskTimeouts.Wake(step));
        foreach (var activity in run.Activities.All)
        {
            yield return (
                ActivityTimeouts.Deadline(activity),
                activity.ScheduledEventId,
                () => ActivityTimeouts.Expire(step, activity));
        }

        foreach (var timer in run.Timers.Values)
        {
            yield return (WorkflowTimers.Deadline(timer), timer.StartedEventId, () => WorkflowTimers.Fire(step, timer));
        }
    }
}
