using System.Collections.Concurrent;
using System.Diagnostics;
using Temporalio.Worker;

namespace Sostenuto.Bench.Targets.Rates;

/// <summary>The workload on a server that speaks Temporal's API.</summary>
internal static class ClosedLoop
{
    public static async Task<Pace> WithBareDriverAsync(string address, double seconds, params int[] servers)
    {
        using var driver = new BareDriver(address, new());
        return await driver.WorkDuringAsync(
            () => Pace.MeasureAsync(seconds, phase => RunAsync(phase, driver.ExecuteAsync), servers));
    }

    public static async Task<Pace> WithStockSdkAsync(string address, double seconds, params int[] servers)
    {
        var client = await TemporalClient.ConnectAsync(new(address));
        var options = new TemporalWorkerOptions(Traffic.Queue)
        {
            MaxConcurrentWorkflowTaskPolls = 16,
            MaxConcurrentActivityTaskPolls = 16,
            MaxConcurrentWorkflowTasks = 200,
            MaxConcurrentActivities = 200,
            DisableWorkflowTracingEventListener = true,
        };
        using var worker = new TemporalWorker(client, options.AddWorkflow<Steps>().AddActivity(Steps.Step));
        return await worker.ExecuteAsync(
            () => Pace.MeasureAsync(seconds, phase => RunAsync(phase, () => Steps.ExecuteAsync(client, Traffic.Queue)), servers));
    }

    public static async Task<PhaseOutcome> RunAsync(Phase phase, Func<Task<int>> execute)
    {
        var (latencies, clock) = (new ConcurrentBag<double>(), Stopwatch.StartNew());
        await Task.WhenAll(Enumerable.Range(0, phase.InFlight).Select(async _ =>
        {
            do
            {
                var began = Stopwatch.GetTimestamp();
                Check.Equal(BareDriver.Activities, await execute(), "A workflow's result");
                latencies.Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
            }
            while (clock.Elapsed.TotalSeconds < phase.Seconds);
        })).WaitAsync(phase.HangLimit);
        return new(latencies.Count, clock.Elapsed.TotalSeconds, latencies.Median());
    }
}
