using System.Diagnostics;
using System.Security.Cryptography;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.TaskQueue.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Targets.Growth;

/// <summary>A workflow that passes its input, of bytes that do not compress, through an activity, and returns it.</summary>
internal sealed class LargePayloads : ISizedWorkflow
{
    private static readonly TaskQueue Queue = new() { Name = "payloads" };

    public static Task<Finding[]> MeasureAsync(Trial trial)
    {
        var size = trial.Scaled(1_000_000, least: 10_000);
        return Linearity.MeasureAsync(
            trial, $"Payloads of {size / 1_000:N0} kB over {size / 10_000:N0} kB", size, new LargePayloads());
    }

    public BareWorker NewWorker(BareClient client) => new(client, Queue, new(), Decide, activity: input => input);

    public async Task<TimeSpan> TimeAsync(BareClient client, int size)
    {
        var start = BareClient.NewStart(nameof(LargePayloads), Queue, Values.Of(RandomNumberGenerator.GetBytes(size)));
        var began = Stopwatch.GetTimestamp();
        var result = await client.ExecuteAsync(start);
        var time = Stopwatch.GetElapsedTime(began);
        Check.That(result.Equals(start.Input), "A payload came back changed.");
        return time;
    }

    private static Command[] Decide(PollWorkflowTaskQueueResponse task) =>
        task.History.Events.LastOrDefault(e => e.EventType == EventType.ActivityTaskCompleted) is { } done
            ? [Commands.Complete(done.ActivityTaskCompletedEventAttributes.Result)]
            : [Commands.Activity(1, Queue, task.History.Events[0].WorkflowExecutionStartedEventAttributes.Input, isEager: true)];
}
