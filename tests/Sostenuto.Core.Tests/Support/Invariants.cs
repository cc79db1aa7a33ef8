using Sostenuto.Core.Activities;
using Sostenuto.Core.Children;
using Sostenuto.Core.Externals;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Tests.Support;

/// <summary>What must be true of a run after every step, whatever led to it.</summary>
internal static class Invariants
{
    public static void Check(Run run, StoredWorld world)
    {
        HistoryGrammar.Check(world.History);
        Assert.Equal(Fingerprint(run), Fingerprint(world.Load()));
        var rebuilt = world.Rebuild();
        Assert.Empty(EventfulState.Differences(run, rebuilt));
        Assert.Equal(ActivityIndex(run), ActivityIndex(rebuilt));
        if (run.Outbox.Count > 0) Assert.InRange(world.WakeAt, 1, run.Outbox.All.Max(letter => letter.DueAt));
        if (run.IsOpen) CheckNothingIsStuck(run, world);
        else Assert.Equal((0, 0), (world.Backlog.Count, run.Buffer.Count));
    }

    /// <summary>The whole state, as something to compare.</summary>
    public static string[] Fingerprint(Run run) =>
    [
        Bytes(run.Head),
        .. Parts(run),
        .. run.Buffer.Events.Concat<IMessage>(run.Outbox.All)
            .Concat(run.WaitingUpdates.Values).Concat(run.RejectedUpdates.Values).Select(Bytes).Order(),
    ];

    private static IEnumerable<string> ActivityIndex(Run run) =>
        run.Activities.All.Select(a => $"{a.ActivityId} {run.Activities.Find(a.ActivityId)?.ScheduledEventId}").Order();

    private static IEnumerable<string> Parts(Run run) =>
        run.Activities.All.Select(a => $"activity {run.Activities.Find(a.ActivityId)?.ScheduledEventId} {Bytes(a)}")
            .Concat(run.Timers.Values.Select(t => $"timer {Bytes(t)}"))
            .Concat(run.Children.Values.Select(child => $"child {Bytes(child)}"))
            .Concat(run.ExternalRequests.Values.Select(request => $"request {Bytes(request)}"))
            .Concat(run.Updates.Keys.Select(id => $"update {id} {Bytes(run.Updates[id])}"))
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
        if (run.WaitingUpdates.Count > 0) Assert.True(run.WorkflowTask is not null || !run.TaskRecord.AnyEnded);
        CheckOthersWillAnswer(run);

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
            if (!run.Buffer.Events.Any(e => e.TimerFiredEventAttributes?.TimerId == timer.TimerId))
            {
                WakesBy(Math.Max(timer.FireAt, timer.NotBefore));
            }
        }

        var notEnded = run.Activities.All
            .Where(a => !run.Buffer.Events.Any(e => ActivityEvents.EndedBy(e) == a.ScheduledEventId));
        foreach (var activity in notEnded)
        {
            var attempt = activity.Attempt;
            if (activity.ScheduleToCloseMicros != 0) WakesBy(activity.ScheduledAt + activity.ScheduleToCloseMicros);
            if (attempt.StartedAt != 0) WakesBy(attempt.StartedAt + activity.StartToCloseMicros);
            else if (activity.Pause is null && !IsOffered(TaskKind.Activity, activity.ScheduledEventId)) WakesBy(attempt.DueAt);
        }

        Assert.Equal(offers, world.Backlog.Count);
    }

    /// <summary>
    /// A child that has started will report by itself. Anything else needs a letter, or its answer in the buffer.
    /// </summary>
    private static void CheckOthersWillAnswer(Run run)
    {
        var awaited = run.Children.Values.Where(child => child.StartedEventId == 0).Select(child => child.InitiatedEventId);
        var answered = run.Buffer.Events.SelectMany(e => new[]
        {
            e.ChildWorkflowExecutionStartedEventAttributes?.InitiatedEventId ?? 0,
            ChildEvents.EndedBy(e),
            ExternalRequests.AnsweredBy(e),
        });
        Assert.Empty(awaited.Concat(run.ExternalRequests.Keys).Except(answered).Except(run.Outbox.All.Select(l => l.EventId)));
    }
}
