using Google.Protobuf.Collections;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;
using Temporalio.Api.History.V1;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>
/// Plays a client and a worker of one workflow, with moves that a seed picks. Both servers get the same moves for as long as they
/// give the same answers. No move depends on timing: no timer or timeout falls due, and a poll is made only if a task waits.
/// The script steers round the listed differences after which the two histories would never agree again.
/// </summary>
internal sealed class RandomTwinScript(Twin twin, int seed)
{
    private readonly Random _random = new(seed);
    private readonly TwinWorkflow _workflow = new(twin);

    /// <summary>Tasks and attempts stay here after they have ended, so that stale tokens are tried too.</summary>
    private readonly List<PollWorkflowTaskQueueResponse> _tasks = [];
    private readonly List<PollActivityTaskQueueResponse> _attempts = [];

    private DescribeWorkflowExecutionResponse _run;
    private RepeatedField<HistoryEvent> _history = [];
    private SignalWorkflowExecutionRequest _lastSignal;
    private int _names;

    /// <summary>
    /// Temporal forgets that a run has tried to close whenever it refuses a call, so no signal is sent meanwhile.
    /// </summary>
    private bool _hasTriedToClose;

    private bool IsOpen => _run?.WorkflowExecutionInfo.Status == WorkflowExecutionStatus.Running;

    private PendingWorkflowTaskState? TaskState => IsOpen ? _run.PendingWorkflowTask?.State : null;

    public async Task MoveAsync(int number)
    {
        var hasTask = TaskState == PendingWorkflowTaskState.Started;
        (string Name, int Weight, Func<Task> Play)[] moves =
        [
            ("start", IsOpen ? 1 : 30, StartAsync),
            ("signal", _hasTriedToClose ? 0 : 6, SignalAsync),
            ("signal with start", _hasTriedToClose ? 0 : 1, () => twin.CallAsync(_workflow.SignalWithStart())),
            ("cancel", 1, () => twin.CallAsync(_workflow.Cancel())),
            ("terminate", 1, () => twin.CallAsync(_workflow.Terminate())),
            ("reset", ResetPoints() is [] ? 0 : 1, () => twin.CallAsync(_workflow.Reset(Pick(ResetPoints())))),
            ("poll", TaskState == PendingWorkflowTaskState.Scheduled ? 20 : 0, PollAsync),
            ("complete", _tasks.Count == 0 ? 0 : hasTask ? 16 : 1, CompleteAsync),
            // After more failures, each server paces the retries in its own way.
            ("fail", hasTask && _run.PendingWorkflowTask.Attempt == 1 ? 2 : 0, () => twin.CallAsync(FailTask(_tasks[^1]))),
            ("poll activity", Waiting().Count == 1 ? 12 : 0, async () => _attempts.Add(await _workflow.PollActivityAsync())),
            ("report activity", _attempts.Count == 0 ? 0 : 8, ReportAsync),
        ];
        var (name, _, play) = Pick([.. moves.SelectMany(move => Enumerable.Repeat(move, move.Weight))]);

        // An event between two attempts of a task would show a listed difference.
        if (TaskState == PendingWorkflowTaskState.Scheduled && _run.PendingWorkflowTask.Attempt > 1)
        {
            (name, play) = ("poll", PollAsync);
        }

        twin.Case = $"move {number}, {name}";
        await play();

        var before = _run?.WorkflowExecutionInfo.Execution.RunId;
        _run = await twin.CallAsync(_workflow.Describe()) as DescribeWorkflowExecutionResponse;
        _history = (await twin.CallAsync(_workflow.History()) as GetWorkflowExecutionHistoryResponse)?.History.Events ?? [];
        if (before is null || before == _run.WorkflowExecutionInfo.Execution.RunId) return;
        await _workflow.InspectAsync(before);

        // Sent to a later run, the same signal would show a listed difference.
        _lastSignal = null;
    }

    private T Pick<T>(IReadOnlyList<T> choices) => choices[_random.Next(choices.Count)];

    private bool OneIn(int times) => _random.Next(times) == 0;

    private List<Temporalio.Api.Workflow.V1.PendingActivityInfo> Waiting() => IsOpen
        ? [.. _run.PendingActivities.Where(a => a.State == PendingActivityState.Scheduled && a.NextAttemptScheduleTime is null)]
        : [];

    private Task<IMessage> StartAsync() => twin.CallAsync(_workflow.Start(start =>
    {
        if (OneIn(3)) start.WorkflowIdConflictPolicy = Pick(Enum.GetValues<WorkflowIdConflictPolicy>());
        if (OneIn(6)) start.WorkflowIdReusePolicy = Pick(Enum.GetValues<WorkflowIdReusePolicy>());
        if (OneIn(6)) start.WorkflowStartDelay = Lasting(3600);
        if (OneIn(3)) start.WorkflowRunTimeout = Lasting(7200);
        if (OneIn(3)) start.Memo = new() { Fields = { ["note"] = Json("0") } };
    }));

    private Task<IMessage> SignalAsync() =>
        twin.CallAsync(_lastSignal = _lastSignal is not null && OneIn(4) ? _lastSignal : _workflow.Signal());

    private async Task PollAsync() => _tasks.Add(await _workflow.PollAsync());

    /// <summary>The events that end a task or start its first attempt, up to the first request to cancel an activity.</summary>
    private List<long> ResetPoints() =>
    [
        .. _history
            .TakeWhile(e => e.EventType != EventType.ActivityTaskCancelRequested)
            .Where(e => e.EventId <= _run.WorkflowExecutionInfo.HistoryLength)
            .Where(e => e.EventType is EventType.WorkflowTaskCompleted or EventType.WorkflowTaskFailed || StartsFirstAttempt(e))
            .Select(e => e.EventId),
    ];

    private bool StartsFirstAttempt(HistoryEvent @event) =>
        @event.WorkflowTaskStartedEventAttributes is { } started
        && _history[(int)started.ScheduledEventId - 1].WorkflowTaskScheduledEventAttributes.Attempt == 1;

    private async Task CompleteAsync()
    {
        var task = _tasks[^1];
        var commands = new List<Command>();

        // With two activities waiting, the order in which a poll gets them would be the server's to choose.
        if (Waiting().Count == 0 && OneIn(2)) commands.Add(NewActivity());
        if (OneIn(3)) commands.Add(Timer($"timer-{++_names}"));
        if (OneIn(4)) commands.Add(Marker());
        if (OneIn(6)) commands.Add(Memo("note", Json($"{++_names}")));
        if (OneIn(4) && PendingTimers(task.History.Events) is [_, ..] timers) commands.Add(CancelTimer(Pick(timers)));
        if (OneIn(4) && PendingActivities(task.History.Events) is [_, ..] ids) commands.Add(CancelActivity(Pick(ids)));
        var wasDelayed = task.History.Events[0].WorkflowExecutionStartedEventAttributes.FirstWorkflowTaskBackoff?.Seconds > 0;
        if (OneIn(8)) commands.Add(wasDelayed || OneIn(2) ? Pick([Finish(), Fail(), Canceled()]) : ContinueAsNew());
        var answer = await twin.CallAsync(Complete(task, [.. commands]).With(r => r.ForceCreateNewWorkflowTask = OneIn(8)));
        if (answer is not GrpcStatus refusal) _hasTriedToClose = false;
        else if (refusal.Message == nameof(WorkflowTaskFailedCause.UnhandledCommand)) _hasTriedToClose = true;
    }

    private Command NewActivity() => Activity(_workflow, $"activity-{++_names}", activity =>
    {
        activity.RetryPolicy = new() { InitialInterval = Lasting(600), MaximumAttempts = _random.Next(3) };
        if (OneIn(3)) activity.HeartbeatTimeout = Lasting(1800);
        if (OneIn(3)) activity.ScheduleToCloseTimeout = Lasting(Pick([300, 9000]));
    });

    private Task<IMessage> ReportAsync()
    {
        var attempt = OneIn(4) ? Pick(_attempts) : _attempts[^1];
        return twin.CallAsync(Pick<IMessage>(
        [
            Heartbeat(attempt),
            CompleteActivity(attempt),
            FailActivity(attempt, isFinal: OneIn(2)),
            new RespondActivityTaskCanceledRequest { TaskToken = attempt.TaskToken, Identity = Worker },
        ]));
    }

    private static List<string> PendingTimers(IList<HistoryEvent> events) =>
    [
        .. events.Select(e => e.TimerStartedEventAttributes?.TimerId).OfType<string>()
            .Except(events.Select(e => e.TimerCanceledEventAttributes?.TimerId)),
    ];

    private static List<long> PendingActivities(IList<HistoryEvent> events) =>
    [
        .. events.Where(e => e.EventType == EventType.ActivityTaskScheduled).Select(e => e.EventId).Except(events.Select(e =>
            e.ActivityTaskStartedEventAttributes?.ScheduledEventId
            ?? e.ActivityTaskCancelRequestedEventAttributes?.ScheduledEventId
            ?? 0)),
    ];
}
