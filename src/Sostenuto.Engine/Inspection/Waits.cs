using Sostenuto.Core.Time;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Failure.V1;
using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Engine.Inspection;

/// <summary>One thing that a run waits for. It is trouble if it may not come without someone's help.</summary>
internal sealed record Waiting(string Text, bool IsTrouble = false)
{
    /// <summary>Tells one activity from another, however the order changes.</summary>
    public string ActivityId { get; init; } = "";

    public Failure? Error { get; init; }

    public string? TaskQueue { get; init; }

    public WorkflowExecution? Child { get; init; }
}

/// <summary>Says in plain words what an open run waits for.</summary>
internal sealed class Waits(RunReader reader, ListTimersResponse timers, long now)
{
    private const int MostShown = 8;
    private const int EventsSearched = 100;

    private readonly QueueWaits _queues = new(reader.Api, reader.Namespace, now, seesWorkers: timers.ActiveElsewhere is "");

    /// <summary>Trouble comes first. Empty for a closed run.</summary>
    public async Task<List<Waiting>> ExplainAsync(DescribeWorkflowExecutionResponse run)
    {
        var info = run.WorkflowExecutionInfo;
        if (info.Status != WorkflowExecutionStatus.Running) return [];
        List<Waiting> waits = run.PendingWorkflowTask is { } task ? [await OfWorkflowTaskAsync(task, info)] : [];
        foreach (var activity in run.PendingActivities) waits.Add(await OfActivityAsync(activity));
        waits.AddRange(run.PendingChildren.Select(OfChild));
        waits.AddRange(timers.Timers.Select(timer => new Waiting($"Timer '{timer.TimerId}' fires {Due(timer.FireAt)}.")));
        if (waits is []) waits.Add(await OfNothingAsync(info));

        var more = waits.Count + timers.Count - timers.Timers.Count - MostShown;
        waits = [.. waits.OrderBy(wait => !wait.IsTrouble).Take(MostShown)];
        if (more > 0) waits.Add(new($"And {Words.Number(more)} more."));
        if (timers.ActiveElsewhere is not "")
        {
            waits.Add(new($"This standby's copy can be behind. It runs in cluster {timers.ActiveElsewhere}."));
        }

        if (run.WorkflowExtendedInfo?.CancelRequested == true) waits.Add(new("It has been asked to cancel, but has not ended."));
        return waits;
    }

    private static Waiting OfChild(PendingChildExecutionInfo child) =>
        new($"Child workflow {child.WorkflowId} ({child.WorkflowTypeName}) is {(child.RunId is "" ? "starting" : "running")}.")
        {
            Child = child.RunId is "" ? null : new() { WorkflowId = child.WorkflowId },
        };

    private string Due(long instant) => instant > now ? Words.When(instant, now) : "now";

    private async Task<Waiting> OfNothingAsync(WorkflowExecutionInfo info)
    {
        var begins = Micros.Of(info.ExecutionTime);
        if (begins <= now) return new("It waits for a signal or an update. No activity, timer or child is pending.");
        return (await reader.WindowAsync(lastEventId: 1, count: 1))[0].WorkflowExecutionStartedEventAttributes switch
        {
            { Initiator: ContinueAsNewInitiator.Retry } retry =>
                new($"Attempt {retry.Attempt} of the workflow is due {Due(begins)}, after this error.", IsTrouble: true)
                {
                    Error = retry.ContinuedFailure,
                },
            { CronSchedule: [_, ..] cron } => new($"It begins {Due(begins)}, by its cron line '{cron}'."),
            _ => new($"It begins {Due(begins)}, after the delay that it was started with."),
        };
    }

    private async Task<Waiting> OfWorkflowTaskAsync(PendingWorkflowTaskInfo task, WorkflowExecutionInfo info)
    {
        var queued = task.State == PendingWorkflowTaskState.Started
            ? new($"A worker is running its workflow task, which began {Words.When(Micros.Of(task.StartedTime), now)}.")
            : await _queues.ExplainAsync(
                "its workflow task", info.TaskQueue, TaskQueueType.Workflow, Micros.Of(task.ScheduledTime));
        if (task.Attempt <= 1) return queued;

        // History has the first failure, and none of the repeats, which some SDKs leave to time out.
        var since = (await reader.WindowAsync(info.HistoryLength, EventsSearched))
            .TakeWhile(@event => @event.EventType != EventType.WorkflowTaskCompleted).ToList();
        var failed = since.Select(@event => @event.WorkflowTaskFailedEventAttributes).FirstOrDefault(found => found is not null);
        var cause = failed is { Cause: > 0 and not WorkflowTaskFailedCause.WorkflowWorkerUnhandledFailure }
            ? $" ({Words.Of(failed.Cause).ToLowerInvariant()})"
            : "";
        var timedOut = failed is null && since.Exists(@event => @event.EventType == EventType.WorkflowTaskTimedOut);
        var what = $"Its workflow task has {(timedOut ? "timed out" : "failed")} {Words.Times(task.Attempt - 1)}{cause}";
        var next = queued is { IsTrouble: true } && !await _queues.IsPolledAsync(info.TaskQueue) ? $" {queued.Text}" : "";
        return new($"{what}, and is tried again until it succeeds.{next}", IsTrouble: true)
        {
            Error = failed?.Failure,
            TaskQueue = info.TaskQueue,
        };
    }

    private async Task<Waiting> OfActivityAsync(PendingActivityInfo activity)
    {
        var name = $"activity {activity.ActivityType.Name}";
        var attempt = $"attempt {activity.Attempt}{(activity.MaximumAttempts > 0 ? $" of {activity.MaximumAttempts}" : "")}";
        var subject = activity.Attempt > 1 ? $"{name} ({attempt})" : name;
        var (queue, title) = (activity.ActivityOptions?.TaskQueue?.Name ?? "", $"Activity {activity.ActivityType.Name}");
        var wait = activity switch
        {
            { State: PendingActivityState.Paused } => new($"{title} is paused, until someone unpauses it.", IsTrouble: true),
            { LastStartedTime: not null } => new($"{title}: {attempt} {Running(activity)}"),
            { NextAttemptScheduleTime: { } due } => new(
                $"{title}: {attempt} is due {Due(Micros.Of(due))}{(activity.LastFailure is null ? "." : ", after this error.")}",
                IsTrouble: activity.LastFailure is not null),
            _ => await _queues.ExplainAsync(subject, queue, TaskQueueType.Activity, Micros.Of(activity.ScheduledTime)),
        };
        return wait with { ActivityId = activity.ActivityId, Error = activity.LastFailure };
    }

    private string Running(PendingActivityInfo activity) =>
        $"began {Words.When(Micros.Of(activity.LastStartedTime), now)}"
        + (activity.LastWorkerIdentity is "" ? "." : $" on {activity.LastWorkerIdentity}.")
        + (activity.LastHeartbeatTime is { } beat ? $" Its last heartbeat was {Words.When(Micros.Of(beat), now)}." : "")
        + (activity.State == PendingActivityState.CancelRequested ? " It has been asked to cancel." : "")
        + (activity.Paused ? " It is paused, so no other attempt will follow until it is unpaused." : "");
}
