using System.Diagnostics;

namespace Sostenuto.Bench.Targets.Growth;

/// <summary>Runs a workflow at a size and at a tenth of it, each on a server of its own, and compares time and memory.</summary>
internal static class Linearity
{
    private const int Samples = 7;

    // Ten, and the 15% by which runs differ.
    private const double MostRatio = 11.5;

    // A collected heap grows in steps, so a smaller growth says nothing, and is often zero.
    private const double LeastMegabytes = 4;

    public static async Task<Finding[]> MeasureAsync(Trial trial, string what, int size, ISizedWorkflow workflow)
    {
        var small = await MeasureAsync(trial, size / 10, size / 100, workflow);
        var large = await MeasureAsync(trial, size, size / 100, workflow);
        var time = large.Milliseconds / small.Milliseconds;
        var memory = large.Megabytes / Math.Max(small.Megabytes, LeastMegabytes);
        var floor = small.Megabytes < LeastMegabytes ? $", which counts as {LeastMegabytes}" : "";
        return
        [
            Linear($"{what}: time", time, $"{large.Milliseconds:N1} ms over {small.Milliseconds:N1} ms"),
            Linear($"{what}: growth of peak memory", memory, $"{large.Megabytes:N1} MB over {small.Megabytes:N1} MB{floor}"),
        ];
    }

    private static Finding Linear(string what, double ratio, string figures) =>
        new(what, $"about 10: at most {MostRatio}", $"{ratio:0.0} ({figures})", ratio <= MostRatio);

    private static async Task<(double Milliseconds, double Megabytes)> MeasureAsync(
        Trial trial, int size, int warmUpSize, ISizedWorkflow workflow)
    {
        Progress.Say($"  At a size of {size:N0}");
        using var server = trial.StartServer();
        using var client = new BareClient(server.Address);
        return await workflow.NewWorker(client).WorkDuringAsync(async () =>
        {
            var warmUp = Stopwatch.StartNew();
            while (warmUp.Elapsed.TotalSeconds < trial.Seconds * 2 / 3) await workflow.TimeAsync(client, warmUpSize);

            Usage.ResetPeak(server.ProcessId);
            var (before, times) = (Usage.ResidentMegabytes(server.ProcessId), new List<double>());
            while (times.Count < Samples) times.Add((await workflow.TimeAsync(client, size)).TotalMilliseconds);
            return (times.Median(), Math.Max(Usage.PeakMegabytes(server.ProcessId) - before, 0));
        }).WaitAsync(TimeSpan.FromSeconds(trial.Seconds + 600));
    }
}
