using CsCheck;
using Sostenuto.Core.Activities;
using Sostenuto.Core.Children;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Core.Updates;
using Sostenuto.Core.WorkflowTasks;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Protocol.V1;

namespace Sostenuto.Core.Tests.Interleavings;

/// <summary>
/// Feeds a run whatever the world might: fresh inputs, repeats of old ones, stale tokens, bad commands, and time.
/// </summary>
internal sealed class RandomScript(PCG random)
{
    private static readonly double[] Waits = [0, 0.2, 1, 2, 5, 11, 40];

    private List<TaskOffer> _offers = [];
    private readonly List<StartedWorkflowTask> _tasks = [];
    private readonly List<PollActivityTaskQueueResponse> _activities = [];

    private List<Letter> _letters = [];
    private readonly List<PendingChild> _children = [];
    private Guid _runId;

    public Scenario Scenario { get; } = new(
        new() { BufferedEvents = 4, HistoryEvents = 110, PendingActivities = 4, PendingChildren = 2, UpdatesInFlight = 3 });

    /// <summary>Those that the current run must hold: a reset carries them on, and any other new run begins without.</summary>
    public HashSet<string> AcknowledgedSignals { get; } = [];

    /// <summary>Those that the current run must be able to account for.</summary>
    public HashSet<string> AdmittedUpdates { get; } = [];

    public HashSet<string> Situations { get; } = [];

    public void Play(int inputs)
    {
        Scenario.RetryBudget = () => Chance(50) ? Scenario.Now + (20 * Micros.Second) : null;
        Scenario.Start(start =>
        {
            if (Chance(15)) start.WorkflowStartDelay = Seconds(3);
            if (Chance(20)) start.WorkflowRunTimeout = Seconds(120);
            if (Chance(25)) start.RetryPolicy = new() { MaximumAttempts = 3 };
            if (start.WorkflowStartDelay is null && Chance(10)) start.CronSchedule = "@every 5s";
        });
        for (var i = 0; i < inputs; i++)
        {
            _offers.AddRange(Scenario.World.Backlog.Except(_offers));
            if (Scenario.Task is { } task && !_tasks.Contains(task)) _tasks.Add(task);
            if (Scenario.Activity is { } activity && !_activities.Contains(activity)) _activities.Add(activity);
            _letters.AddRange(Scenario.Run.Outbox.Due(Scenario.Now, 100).Except(_letters));
            _children.AddRange(Scenario.Run.Children.Values.Except(_children));
            _runId = Scenario.Run.Id;
            var events = Scenario.World.History.Count;
            try
            {
                if (Scenario.Facts.Exists(fact => fact is RetryHeld) && Chance(10)) AdmitRetries();
                else if (Chance(28)) InputBetweenRuns();
                else Input();
                Observe(events);
            }
            catch (RefusalException)
            {
                // The scenario has checked that a refused input changed nothing.
            }
        }
    }

    private void Observe(int eventsBefore)
    {
        var run = Scenario.Run;
        if (run.Id != _runId)
        {
            // The engine routes by run id, so nothing of an old run's ever reaches the new one.
            (_offers, _letters) = ([], []);
            if (run.Record.OriginallyStartedAt == 0) AcknowledgedSignals.Clear();
            AdmittedUpdates.IntersectWith(run.WaitingUpdates.Keys);
            if (AdmittedUpdates.Count > 0) Situations.Add("update handed over");
        }
        else if (Scenario.Reply is { ResetHistoryEventId: > 0 } && Scenario.World.History.Count == eventsBefore)
        {
            Situations.Add("task without trace");
        }

        if (run.IsOpen) Assert.All(AdmittedUpdates, id => Assert.NotNull(Scenario.StatusOf(id)));
    }

    /// <summary>The budget's line may call any activity at any time, whether or not it is still held.</summary>
    private void AdmitRetries() => Scenario.Step(step =>
    {
        foreach (var scheduled in Scenario.World.History.Where(e => e.EventType == ActivityTaskScheduled))
        {
            if (HeldRetries.Admit(step, scheduled.EventId)) Situations.Add("held retry admitted");
        }
    });

    private void InputBetweenRuns()
    {
        switch (random.Next(100))
        {
            case < 35:
                var id = $"u{random.Next(8)}";
                Scenario.Update(id);
                AdmittedUpdates.Add(id);
                break;
            case < 70 when _letters.Count > 0:
                var letter = Chance(70) && Scenario.Run.Outbox.Due(Scenario.Now, 100) is [_, ..] due ? Any(due) : Any(_letters);
                Scenario.Settle(Any([Receipt.Delivered, Receipt.Delivered, new(RefusalCode.NotFound), Found(letter)]), letter);
                break;
            case < 82 when _children.Count > 0:
                Scenario.ChildEnds(Any(_children));
                break;
            case < 88:
                Scenario.Reset(1 + random.Next((uint)Scenario.World.History.Count + 1));
                break;
            case < 92:
                Scenario.Step(step => ActivityControl.Pause(step, new() { Type = "Work" }));
                break;
            case < 96:
                Scenario.Step(step => ActivityControl.Unpause(step, new() { UnpauseAll = true, Jitter = Seconds(Any(Waits)) }));
                break;
            case < 98:
                Scenario.Step(
                    step => ActivityControl.Reset(step, new() { MatchAll = true, RestoreOriginalOptions = Chance(50) }));
                break;
            default:
                Scenario.Step(step => ActivityControl.UpdateOptions(step, new()
                {
                    MatchAll = true,
                    ActivityOptions = new() { TaskQueue = new() { Name = "elsewhere" }, StartToCloseTimeout = Seconds(2) },
                    UpdateMask = new() { Paths = { "task_queue.name", "startToCloseTimeout" } },
                }));
                break;
        }

        static Receipt Found(Letter letter) => new(Outcome: Make.Completion(letter.RunId));
    }

    private void Input()
    {
        switch (random.Next(100))
        {
            case < 20 when Scenario.World.Backlog.Count > 0: Scenario.Accept(Any(Scenario.World.Backlog)); break;
            case < 24 when _offers.Count > 0: Scenario.Accept(Any(_offers)); break;
            case < 46 when _tasks.Count > 0: Scenario.Complete(Completion(), Recent(_tasks)); break;
            case < 51 when _tasks.Count > 0: Scenario.FailTask(Recent(_tasks)); break;
            case < 56 when _activities.Count > 0: Scenario.CompleteActivity(Reporter()); break;
            case < 63 when _activities.Count > 0: Scenario.FailActivity(Error(nonRetryable: Chance(20)), Reporter()); break;
            case < 66 when _activities.Count > 0: Scenario.Heartbeat(Text("half"), Reporter()); break;
            case < 69 when _activities.Count > 0: Scenario.ReportCanceled(Reporter()); break;
            case < 70 when _activities.Count > 0:
                Scenario.Step(step => ActivityAttempts.Release(step, Scenario.Holder(Recent(_activities)).Claim));
                break;
            case < 79: Signal($"request-{random.Next(12)}"); break;
            case < 89: Scenario.Pass(Any(Waits)); break;
            case < 92: Scenario.Stall(Any(Waits)); break;
            case < 94: Scenario.Step(Deadlines.Wake); break;
            case < 95: Scenario.RequestCancel(); break;
            case < 96: Scenario.Step(WorkflowTaskScheduling.LeaveStickyQueue); break;
            case < 97 when Chance(25): Scenario.Terminate(); break;
            default: Scenario.Reload(); break;
        }
    }

    private void Signal(string requestId)
    {
        Scenario.Signal(requestId);
        AcknowledgedSignals.Add(requestId);
    }

    private RespondWorkflowTaskCompletedRequest Completion()
    {
        var request = new RespondWorkflowTaskCompletedRequest
        {
            ForceCreateNewWorkflowTask = Chance(15),
            ReturnNewWorkflowTask = Chance(50),
            StickyAttributes = Chance(50)
                ? new() { WorkerTaskQueue = new() { Name = Scenario.StickyQueue }, ScheduleToStartTimeout = Seconds(5) }
                : null,
        };
        AnswerUpdates(request);
        for (var count = random.Next(4); count > 0; count--) request.Commands.Add(Command());
        if (Chance(10)) request.Commands.Add(Any([CompleteWorkflow(), FailWorkflow(), CancelWorkflow(), ContinueAsNewRun()]));
        return request;
    }

    private void AnswerUpdates(RespondWorkflowTaskCompletedRequest request)
    {
        request.Capabilities = new() { DiscardSpeculativeWorkflowTaskWithEvents = Chance(70) };
        foreach (var id in Scenario.Run.WaitingUpdates.Keys.Union(Scenario.Run.Updates.Keys).Order().Where(_ => Chance(70)))
        {
            request.Messages.Add(Scenario.StatusOf(id)?.Stage switch
            {
                UpdateWorkflowExecutionLifecycleStage.Admitted =>
                    Any<Message[]>([[Rejects(id)], [Accepts(id)], [Accepts(id), Responds(id)]]),
                UpdateWorkflowExecutionLifecycleStage.Accepted => [Responds(id)],
                _ => Chance(5) ? [Responds(id)] : [],
            });
        }

        if (Chance(80)) request.Commands.Add(request.Messages.Where(m => !UpdateMessages.IsRejection(m)).Select(Pointer));
    }

    private Command Command()
    {
        var run = Scenario.Run;
        if (Chance(25)) return Any([StartChild("c1"), StartChild("c2", ParentClosePolicy.Abandon), SignalOther(), CancelOther()]);
        return random.Next(100) switch
        {
            < 35 => ScheduleActivity($"a{random.Next(8)}", activity =>
            {
                activity.StartToCloseTimeout = Seconds(Any(Waits) + 4);
                activity.ScheduleToCloseTimeout = Chance(30) ? Seconds(20) : null;
                activity.ScheduleToStartTimeout = Chance(20) ? Seconds(4) : null;
                activity.HeartbeatTimeout = Chance(30) ? Seconds(3) : null;
                activity.RetryPolicy = new() { MaximumAttempts = (int)random.Next(4) };
                activity.RequestEagerExecution = Chance(40);
            }),
            < 50 when run.Activities.Count > 0 => CancelActivity(Any(run.Activities.All.ToList()).ScheduledEventId),
            < 52 => CancelActivity(run.Record.LastEventId + 2),
            < 75 => StartTimer($"t{random.Next(8)}", Any(Waits)),
            < 85 when run.Timers.Count > 0 => CancelTimer(Any(run.Timers.Keys.ToList())),
            < 93 => UpsertMemo($"k{random.Next(2)}", Chance(30) ? "null" : $"{random.Next(9)}"),
            _ => Marker(),
        };
    }

    private ActivityReporter Reporter() =>
        Chance(20) ? new("caller", null, $"a{random.Next(8)}") : Scenario.Holder(Recent(_activities));

    private bool Chance(int percent) => random.Next(100) < percent;

    private T Any<T>(IReadOnlyList<T> items) => items[(int)random.Next((uint)items.Count)];

    private T Recent<T>(List<T> items) => Chance(80) ? items[^1] : Any(items);
}
