using Sostenuto.Core.Activities;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Core.Timers;

namespace Sostenuto.Core.Tests.Support;

/// <summary>What must be true of a run after every step, whatever led to it.</summary>
internal static class Invariants
{
    public static void Check(Run run, StoredWorld world)
    {
        HistoryGrammar.Check(world.History);
        Assert.Equal(Fingerprint(run), Fingerprint(world.Load()));
        Assert.Equal(WhatEventsSay(run), WhatEventsSay(world.Rebuild()));
        if (run.IsOpen) CheckNothingIsStuck(run, world);
        else Assert.Equal((0, 0L, 0), (world.Backlog.Count, world.WakeAt, run.Buffer.Count));
    }

    /// <summary>The whole state, as something to compare.</summary>
    public static string[] Fingerprint(Run run) =>
        [Bytes(run.Head), .. Parts(run, activity => activity, timer => timer), .. run.Buffer.Events.Select(Bytes).Order()];

    private static string[] WhatEventsSay(Run run) =>
    [
        Bytes(run.Record),
        Bytes(run.TaskRecord),
        .. Parts(run, activity => new(activity) { Attempt = null }, timer => new(timer) { Fired = false }),
    ];

    private static IEnumerable<string> Parts(
        Run run, Func<PendingActivity, PendingActivity> activity, Func<PendingTimer, PendingTimer> timer) =>
        run.Activities.All.Select(a => $"activity {run.Activities.Find(a.ActivityId)?.ScheduledEventId} {Bytes(activity(a))}")
            .Concat(run.Timers.Values.Select(t => $"timer {Bytes(timer(t))}"))
            .Concat(run.SignalRequests.Keys.Select(id => $"signal {id}"))
            .Concat(run.Memo.ToDictionary().Select(field => $"memo {field.Key} {Bytes(field.Value)}"))
            .Order();

    private static string Bytes(IMessage message) => Convert.ToBase64String(message.ToByteArray());

    /// <summary>Judged by what is stored: a backlog row that brings a worker, or a wake-up that comes in time.</summary>
    private static void CheckNothingIsStuck(Run run, StoredWorld world)
    {
        var offers = 0;
        void WakesBy(long deadline) => Assert.InRange(world.WakeAt, 1, deadline);
        bool IsOffered(TaskKind kind, long eventId) =>
            world.Backlog.Exists(o => o.Kind == kind && o.ScheduledEventId == eventId) && ++offers > 0;

        if (run.Record.RunExpiresAt != 0) WakesBy(run.Record.RunExpiresAt);
        if (!run.HasStartedWorkflowTask) Assert.Equal(0, run.Buffer.Count);

        if (run.WorkflowTask is not { } task)
        {
            if (!world.History.Exists(e => e.EventType == WorkflowTaskScheduled)) WakesBy(run.Record.FirstTaskAt);
            else Assert.DoesNotContain(world.History.Skip((int)run.TaskRecord.PreviousStartedEventId), HistoryGrammar.IsNews);
        }
        else if (task.StartedEventId > 0)
        {
            WakesBy(task.StartedAt + run.Record.TaskTimeoutMicros);
        }
        else if (!IsOffered(TaskKind.Workflow, 0))
        {
            WakesBy(task.ScheduledAt + Micros.Minute);
        }
        else if (world.Backlog.Find(o => o.Kind == TaskKind.Workflow) is { Queue: Scenario.StickyQueue } sticky)
        {
            WakesBy(sticky.OfferedAt + (5 * Micros.Second));
        }

        foreach (var timer in run.Timers.Values)
        {
            if (!run.Buffer.Events.Any(e => e.TimerFiredEventAttributes?.TimerId == timer.TimerId)) WakesBy(timer.FireAt);
        }

        var notEnded = run.Activities.All
            .Where(a => !run.Buffer.Events.Any(e => ActivityEvents.EndedBy(e) == a.ScheduledEventId));
        foreach (var activity in notEnded)
        {
            var attempt = activity.Attempt;
            if (activity.ScheduleToCloseMicros != 0) WakesBy(activity.ScheduledAt + activity.ScheduleToCloseMicros);
            if (attempt.StartedAt != 0) WakesBy(attempt.StartedAt + activity.StartToCloseMicros);
            else if (!IsOffered(TaskKind.Activity, activity.ScheduledEventId)) WakesBy(attempt.DueAt);
        }

        Assert.Equal(offers, world.Backlog.Count);
    }
}
