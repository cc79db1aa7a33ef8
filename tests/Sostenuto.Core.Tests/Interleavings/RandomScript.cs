using CsCheck;
using Sostenuto.Core.Activities;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.WorkflowTasks;
using Temporalio.Api.Command.V1;

namespace Sostenuto.Core.Tests.Interleavings;

/// <summary>
/// Feeds a run whatever the world might: fresh inputs, repeats of old ones, stale tokens, bad commands, and time.
/// </summary>
internal sealed class RandomScript(PCG random)
{
    private static readonly double[] Waits = [0, 0.2, 1, 2, 5, 11, 40];

    private readonly List<TaskOffer> _offers = [];
    private readonly List<StartedWorkflowTask> _tasks = [];
    private readonly List<PollActivityTaskQueueResponse> _activities = [];

    public Scenario Scenario { get; } = new(new() { BufferedEvents = 4, HistoryEvents = 90, PendingActivities = 4 });

    public HashSet<string> AcknowledgedSignals { get; } = [];

    public void Play(int inputs)
    {
        Scenario.Start(start =>
        {
            if (Chance(15)) start.WorkflowStartDelay = Seconds(3);
            if (Chance(20)) start.WorkflowRunTimeout = Seconds(120);
        });
        for (var i = 0; i < inputs; i++)
        {
            _offers.AddRange(Scenario.World.Backlog.Except(_offers));
            if (Scenario.Task is { } task && !_tasks.Contains(task)) _tasks.Add(task);
            if (Scenario.Activity is { } activity && !_activities.Contains(activity)) _activities.Add(activity);
            try
            {
                Input();
            }
            catch (RefusalException)
            {
                // The scenario has checked that a refused input changed nothing.
            }
        }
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
        for (var count = random.Next(4); count > 0; count--) request.Commands.Add(Command());
        if (Chance(8)) request.Commands.Add(Any([CompleteWorkflow(), FailWorkflow(), CancelWorkflow()]));
        return request;
    }

    private Command Command()
    {
        var run = Scenario.Run;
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
