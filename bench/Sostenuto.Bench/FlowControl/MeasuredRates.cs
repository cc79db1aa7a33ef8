using System.Diagnostics;

namespace Sostenuto.Bench.FlowControl;

/// <summary>
/// How soon an edit of the settings file holds, and how near each kind of limit is to the rate that it lets through.
/// </summary>
internal static class MeasuredRates
{
    private const double BurstSeconds = 2;
    private const double MeasuredSeconds = 10;

    public static async Task RunAsync()
    {
        using var server = new BenchServer();
        var client = await server.ConnectAsync();
        Console.WriteLine("Limit                        Set   Measured   Error   In force after");
        foreach (var rate in new[] { 200, 20, 400, 50 }) await MeasureCallsAsync(server, client, "frontend.namespaceRPS", rate);
        foreach (var rate in new[] { 300, 100 }) await MeasureCallsAsync(server, client, "frontend.rps", rate);

        using var queues = new BenchServer();
        client = await queues.ConnectAsync();
        await Progress.ForEachAsync("Tasks", 8_000, _ => client.ScheduleActivityAsync());
        var worker = new ActivityWorker();
        await worker.RunAsync(client, new() { MaxTaskQueueActivitiesPerSecond = 50 }, async () =>
        {
            Report("A worker's rate", 50, await RateAsync(() => worker.Done));
            foreach (var rate in (int[])[300, 10])
            {
                await client.LimitActivitiesAsync(rate);
                Report("UpdateTaskQueueConfig", rate, await RateAsync(() => worker.Done));
            }
        });
    }

    /// <summary>A refusal names the rate, which shows when the edit holds.</summary>
    private static async Task MeasureCallsAsync(BenchServer server, TemporalClient client, string key, int rate)
    {
        var (accepted, inForce) = (0, new TaskCompletionSource<TimeSpan>());
        server.SaveSettings($"{key}: {rate}");
        var sinceEdit = Stopwatch.StartNew();
        // An uneven length, so that the edits fall at different moments of the limiter's TTL.
        var load = OpenLoop.AtRateAsync(1_000, seconds: 7 + BurstSeconds + MeasuredSeconds + 0.15, async () =>
        {
            if (await client.TryStartAsync() is not { } refusal) Interlocked.Increment(ref accepted);
            else if (refusal.Contains($"limit of {rate} ")) inForce.TrySetResult(sinceEdit.Elapsed);
        });
        var delay = await inForce.Task.WaitAsync(TimeSpan.FromSeconds(7));
        Report(key, rate, await RateAsync(() => Volatile.Read(ref accepted)), $"{delay.TotalSeconds:0.0} s");
        await load;
    }

    private static async Task<double> RateAsync(Func<int> count)
    {
        await Task.Delay(TimeSpan.FromSeconds(BurstSeconds));
        var (before, clock) = (count(), Stopwatch.StartNew());
        await Task.Delay(TimeSpan.FromSeconds(MeasuredSeconds));
        return (count() - before) / clock.Elapsed.TotalSeconds;
    }

    private static void Report(string limit, double set, double measured, string delay = "") =>
        Console.WriteLine($"{limit,-24} {set,7} {measured,10:0.0} {(measured / set) - 1,7:+0.0%;-0.0%;0.0%}   {delay}");
}
