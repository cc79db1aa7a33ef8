using System.Diagnostics;

namespace Sostenuto.Bench.Targets.Millions;

/// <summary>From the start of the process, with its console, until it has answered the start of a workflow.</summary>
internal static class StartTime
{
    private const int Starts = 5;

    public static async Task<Finding[]> MeasureAsync(Trial trial)
    {
        // This warms the client's own code.
        await TimeAsync(trial, database: null);
        return
        [
            await MedianAsync(trial, "with a new file", database: null),
            await trial.Sleepers.WithCopyAsync(copy => MedianAsync(trial, $"with {trial.Sleepers.Runs:N0} sleeping", copy)),
            await trial.Backlog.WithCopyAsync(copy => MedianAsync(trial, $"with a backlog of {trial.Backlog.Runs:N0}", copy)),
        ];
    }

    private static async Task<Finding> MedianAsync(Trial trial, string what, string? database)
    {
        var times = new List<double>();
        while (times.Count < Starts) times.Add(await TimeAsync(trial, database));
        return Finding.Under($"Start to first answered call, {what}", 1_000, times.Median(), " ms");
    }

    private static async Task<double> TimeAsync(Trial trial, string? database)
    {
        var began = Stopwatch.GetTimestamp();
        using var server = BenchServer.WithDefaults(trial.Program, database);
        using var client = new BareClient(server.Address);
        var reply = await client.StartAsync(BareClient.NewStart("First", new() { Name = "first" }));
        var time = Stopwatch.GetElapsedTime(began);
        Check.That(reply.Started, "The first call started no workflow.");
        await server.StopAsync();
        return time.TotalMilliseconds;
    }
}
