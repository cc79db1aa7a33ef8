using System.Diagnostics;
using Temporalio.Activities;
using Temporalio.Exceptions;
using Temporalio.Worker;
using Temporalio.Workflows;

namespace Sostenuto.Bench.Retries;

/// <summary>How hard retries hit a service that is down, with and without the budget, and how soon all is done.</summary>
internal sealed class Outage
{
    private const int Activities = 1_000;
    private static readonly TimeSpan HalfOfOutage = TimeSpan.FromSeconds(15);

    private int _retries;
    private volatile bool _isDown = true;

    public static async Task RunAsync()
    {
        await new Outage().MeasureAsync("retry.budget.enabled: false");
        await new Outage().MeasureAsync("retry.budget.enabled: true");
        await new Outage().MeasureAsync("retry.budget: { enabled: true, floorRPS: 50 }");
    }

    [Activity]
    public void Call()
    {
        if (ActivityExecutionContext.Current.Info.Attempt > 1) Interlocked.Increment(ref _retries);
        if (_isDown) throw new ApplicationFailureException("The service is down.", "Unavailable");
    }

    private async Task MeasureAsync(string settings)
    {
        using var server = new BenchServer(settings);
        var client = await server.ConnectAsync();
        using var worker =
            new TemporalWorker(client, new TemporalWorkerOptions(Traffic.Queue).AddWorkflow<Caller>().AddActivity(Call));
        await worker.ExecuteAsync(async () =>
        {
            var results = Task.WhenAll(Enumerable.Range(0, Activities).Select(
                id => client.ExecuteWorkflowAsync((Caller w) => w.RunAsync(), new($"{id}", Traffic.Queue))));
            await Task.Delay(HalfOfOutage);
            var (firstHalf, clock) = (Volatile.Read(ref _retries), Stopwatch.StartNew());
            await Task.Delay(HalfOfOutage);
            var (all, seconds) = (Volatile.Read(ref _retries), clock.Elapsed.TotalSeconds);

            _isDown = false;
            clock.Restart();
            await results;
            Console.WriteLine(
                $"{settings}: {all} retries in the outage, {(all - firstHalf) / seconds:0.0} a second in its second half. " +
                $"All {Activities} had finished {clock.Elapsed.TotalSeconds:0.0} s after it.");
        });
    }

    [Workflow]
    public sealed class Caller
    {
        [WorkflowRun]
        public Task RunAsync() => Workflow.ExecuteActivityAsync((Outage service) => service.Call(), new()
        {
            StartToCloseTimeout = TimeSpan.FromMinutes(1),
            RetryPolicy = new()
            {
                InitialInterval = TimeSpan.FromMilliseconds(500),
                MaximumInterval = TimeSpan.FromSeconds(10),
                MaximumAttempts = 10,
                NonRetryableErrorTypes = ["NotFoundError"],
            },
        });
    }
}
