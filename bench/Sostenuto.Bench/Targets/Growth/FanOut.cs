using System.Collections.Concurrent;
using System.Diagnostics;
using Temporalio.Api.Command.V1;
using Temporalio.Api.TaskQueue.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Targets.Growth;

/// <summary>A workflow that schedules all of its activities in its first task, and returns the sum of their results.</summary>
internal sealed class FanOut : ISizedWorkflow
{
    private static readonly TaskQueue Queue = new() { Name = "fan-out" };

    private readonly ConcurrentDictionary<string, (int Size, ConcurrentDictionary<long, int> Results)> _workflows = new();

    public static Task<Finding[]> MeasureAsync(Trial trial)
    {
        var size = trial.Scaled(2_000, least: 100);
        return Linearity.MeasureAsync(trial, $"Fan-out to {size:N0} activities over {size / 10:N0}", size, new FanOut());
    }

    public BareWorker NewWorker(BareClient client) => new(client, Queue, new(), Decide, Values.PlusOne);

    public async Task<TimeSpan> TimeAsync(BareClient client, int size)
    {
        var start = BareClient.NewStart(nameof(FanOut), Queue);
        _workflows[start.WorkflowId] = (size, new());
        var clock = Stopwatch.StartNew();
        Check.Equal(size * (size + 1) / 2, Values.NumberIn(await client.ExecuteAsync(start)), "The sum of the results");
        _workflows.TryRemove(start.WorkflowId, out _);
        return clock.Elapsed;
    }

    private IEnumerable<Command> Decide(PollWorkflowTaskQueueResponse task)
    {
        if (!_workflows.TryGetValue(task.WorkflowExecution.WorkflowId, out var workflow)) return [];
        var (size, results) = workflow;
        if (task.PreviousStartedEventId == 0)
            return Enumerable.Range(0, size).Select(id => Commands.Activity(id, Queue, Values.Of(id), isEager: false));
        foreach (var e in task.History.Events)
        {
            if (e.ActivityTaskCompletedEventAttributes is { } done) results[done.ScheduledEventId] = Values.NumberIn(done.Result);
        }

        return results.Count == size ? [Commands.Complete(Values.Of(results.Values.Sum()))] : [];
    }
}
