using System.Diagnostics;
using Temporalio.Runtime;
using Temporalio.Worker.Tuning;

namespace Sostenuto.Bench.FlowControl;

internal sealed record PollerSample(double Second, long Pollers, int Done);

internal sealed record PollerRun(string Name, List<PollerSample> Samples, double DrainSeconds, long Polls, long Tasks);

/// <summary>A stock worker is idle, gets a backlog all at once, then a light steady load, and is idle again.</summary>
internal static class PollerScaling
{
    public const int Burst = 40_000;
    public const int BurstAt = 10;

    private const int SteadyRate = 50;
    private const int SteadySeconds = 30;
    private const int IdleSeconds = 75;

    public static async Task RunAsync(string plotFile)
    {
        PollerRun[] runs =
        [
            await RunAsync("Autoscaling", new PollerBehavior.Autoscaling()),
            await RunAsync("Fixed at 2", new PollerBehavior.SimpleMaximum(2)),
            await RunAsync("Fixed at 50", new PollerBehavior.SimpleMaximum(50)),
        ];
        Console.WriteLine(
            $"Autoscaling pollers, each second: {string.Join(' ', runs[0].Samples.Chunk(2).Select(s => s[^1].Pollers))}");
        foreach (var run in runs)
        {
            Console.WriteLine(
                $"{run.Name,-12} drained in {run.DrainSeconds:0.0} s, with {run.Polls} polls, of which {run.Polls - run.Tasks} " +
                $"were empty; {run.Samples[^1].Pollers} pollers at the end");
        }

        PollerPlot.Save(runs, plotFile);
    }

    private static async Task<PollerRun> RunAsync(string name, PollerBehavior behavior)
    {
        using var server = new BenchServer();
        var (meter, worker, samples) = (new PollMeter(), new ActivityWorker(), new List<PollerSample>());
        var producer = await server.ConnectAsync();
        var runtime = new TemporalRuntime(new() { Telemetry = new() { Metrics = new() { CustomMetricMeter = meter } } });

        // The backlog is made beforehand and held back, so that making it does not compete with draining it.
        await producer.LimitActivitiesAsync(0);
        await Progress.ForEachAsync("Tasks", Burst, _ => producer.ScheduleActivityAsync());

        var (clock, drainSeconds, polls) = (Stopwatch.StartNew(), 0.0, 0L);
        var client = await server.ConnectAsync(runtime: runtime);
        await worker.RunAsync(client, new() { ActivityTaskPollerBehavior = behavior }, async () =>
        {
            var phases = PlayAsync();
            using var ticks = new PeriodicTimer(TimeSpan.FromSeconds(0.5));
            while (!phases.IsCompleted && await ticks.WaitForNextTickAsync())
            {
                samples.Add(new(clock.Elapsed.TotalSeconds, meter.TakeMostOpen(), worker.Done));
            }

            await phases;
            polls = meter.Made;
        });
        return new(name, samples, drainSeconds, polls, worker.Done);

        async Task PlayAsync()
        {
            await Task.Delay(TimeSpan.FromSeconds(BurstAt));
            await producer.LimitActivitiesAsync(null);
            var draining = Stopwatch.StartNew();
            while (worker.Done < Burst) await Task.Delay(20);
            drainSeconds = draining.Elapsed.TotalSeconds;
            await OpenLoop.AtRateAsync(SteadyRate, SteadySeconds, producer.ScheduleActivityAsync);
            await Task.Delay(TimeSpan.FromSeconds(IdleSeconds));
        }
    }
}
