using System.Diagnostics;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.TaskQueue.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Targets.Growth;

/// <summary>A run of which each step schedules an eager activity, completes it, and takes the next workflow task.</summary>
internal sealed class LateStep(BareClient client, PollWorkflowTaskQueueResponse first)
{
    private const int Early = 40;
    private const int Samples = 200;
    private const int EventsPerStep = 6;

    private static readonly TaskQueue Queue = new() { Name = "history" };

    private readonly StickyExecutionAttributes _sticky = BareWorker.NewStickyQueue(Queue, new());
    private PollWorkflowTaskQueueResponse _task = first;
    private int _steps;

    public static async Task<Finding[]> MeasureAsync(Trial trial)
    {
        using var server = trial.StartServer();
        using var client = new BareClient(server.Address);
        var late = trial.Scaled(40_000, least: 400);
        Progress.Say($"  Growing a history to {late:N0} events");
        var (old, earlyTimes, lateTimes) = (await GrowAsync(client, late), new List<double>(), new List<double>());
        while (lateTimes.Count < Samples)
        {
            var young = await GrowAsync(client, Early);
            (LateStep Run, List<double> Times)[] pair = [(young, earlyTimes), (old, lateTimes)];
            if (lateTimes.Count % 2 == 1) Array.Reverse(pair);
            foreach (var (run, times) in pair) times.Add(await run.StepAsync());
            await client.CompleteAsync(young._task, [Commands.Complete()]);
        }

        var ratio = lateTimes.Median() / earlyTimes.Median();
        var measured = $"{ratio:0.00} ({lateTimes.Median():0.00} ms over {earlyTimes.Median():0.00} ms)";
        return [new($"A step at event {late:N0} over one at event {Early}", "at most 1.5", measured, ratio <= 1.5)];
    }

    /// <summary>Returns a run whose next step writes the given event.</summary>
    private static async Task<LateStep> GrowAsync(BareClient client, int events)
    {
        var run = new LateStep(client, await client.StartEagerlyAsync(BareClient.NewStart("Long", Queue)));
        while (run._task.StartedEventId + EventsPerStep < events) await run.StepAsync();
        return run;
    }

    /// <summary>The server passes over a sticky queue that no poll has reached yet.</summary>
    private async Task UntilPolledAsync()
    {
        var request = new DescribeTaskQueueRequest { Namespace = BareClient.Space, TaskQueue = _sticky.WorkerTaskQueue };
        while ((await client.CallAsync<DescribeTaskQueueRequest, DescribeTaskQueueResponse>(request)).Pollers.Count == 0)
        {
            await Task.Delay(1);
        }
    }

    private async Task<double> StepAsync()
    {
        var (began, eventsBefore) = (Stopwatch.GetTimestamp(), _task.StartedEventId);
        var next = client.PollWorkflowAsync(_sticky.WorkerTaskQueue);
        if (_steps == 0) await UntilPolledAsync();
        var command = Commands.Activity(_steps, Queue, Values.Of(_steps), isEager: true);
        var activity = (await client.CompleteAsync(_task, [command], _sticky)).ActivityTasks.Single();
        await client.CompleteAsync(activity, Values.PlusOne(activity.Input));
        _task = await next;
        var time = Stopwatch.GetElapsedTime(began);

        Check.Equal(eventsBefore + EventsPerStep, _task.StartedEventId, "The length of the history");
        var completed = _task.History.Events.Last(e => e.EventType == EventType.ActivityTaskCompleted);
        Check.Equal(++_steps, Values.NumberIn(completed.ActivityTaskCompletedEventAttributes.Result), "An activity's result");
        return time.TotalMilliseconds;
    }
}
