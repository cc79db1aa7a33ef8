using System.Diagnostics;
using System.Globalization;
using Sostenuto.Bench.Targets.Rates;
using Sostenuto.Tests.Support;
using Temporalio.Worker;

namespace Sostenuto.Bench.Targets.Waiting;

/// <summary>A server with its console, polled by stock workers that each have a connection and a queue of their own.</summary>
internal static class IdleCost
{
    private const int Workers = 32;
    private const string ReadsMetric = "sostenuto_wakeup_reads_total";

    public static async Task<Finding[]> MeasureAsync(Trial trial)
    {
        // Exporting metrics takes memory, so reads are counted on a twin.
        var metricsPort = Ports.Reserve();
        using var server = BenchServer.WithDefaults(trial.Program, database: null);
        using var twin = BenchServer.WithDefaults(trial.Program, database: null, "--metrics-port", $"{metricsPort}");
        using var over = new CancellationTokenSource();
        var workers = new List<Task>();
        try
        {
            foreach (var polled in (BenchServer[])[server, twin])
            {
                for (var number = 0; number < Workers; number++)
                {
                    var (client, queue) = (await polled.ConnectAsync(), $"idle-{number}");
                    workers.Add(WorkAsync(client, queue, over.Token));
                    var result = await Steps.ExecuteAsync(client, queue).WaitAsync(TimeSpan.FromMinutes(1));
                    Check.Equal(BareDriver.Activities, result, "A workflow's result");
                }
            }

            var findings = await WatchAsync(trial, server.ProcessId, metricsPort);
            Check.That(!workers.Exists(worker => worker.IsCompleted), "A worker has stopped polling.");
            return findings;
        }
        finally
        {
            await over.CancelAsync();
            await Task.WhenAll(workers).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static async Task WorkAsync(TemporalClient client, string queue, CancellationToken stop)
    {
        var options = new TemporalWorkerOptions(queue).AddWorkflow<Steps>().AddActivity(Steps.Step);
        using var worker = new TemporalWorker(client, options);
        await worker.ExecuteAsync(stop);
    }

    private static async Task<Finding[]> WatchAsync(Trial trial, int server, int metricsPort)
    {
        // In 70 s every long poll ends and is made again. For the first few times, the runtime is still optimising that code.
        var (settling, seconds) = (trial.Scaled(15, least: 2), trial.Scaled(70, least: 5));
        Progress.Say($"  Settling for {settling} s, and watching three times for {seconds} s");
        await Task.Delay(TimeSpan.FromSeconds(settling));
        var (readsBefore, clock) = (await ReadsAsync(metricsPort), Stopwatch.StartNew());
        var watches = new List<(double Percent, double Megabytes)>();
        while (watches.Count < 3) watches.Add(await UsageAsync(server, seconds));
        var reads = (await ReadsAsync(metricsPort) - readsBefore) / clock.Elapsed.TotalMinutes;
        var readsText = reads is null ? $"The server has no `{ReadsMetric}`" : $"{reads:0.00}";
        var what = $"Idle, with {Workers} workers polling";
        var spans = watches.Select(watch => $"{watch.Percent:0.00}% and {watch.Megabytes:0} MB");
        return
        [
            Finding.Under($"{what}: share of a core", 1, watches.Average(watch => watch.Percent), "%"),
            Finding.Under($"{what}: most resident", 120, watches.Max(watch => watch.Megabytes), " MB"),
            Finding.Note($"{what}: each span of {seconds} s", string.Join(", then ", spans)),
            new($"{what}: wake-up reads a minute", "at most 1", readsText, reads <= 1),
        ];
    }

    private static async Task<(double Percent, double Megabytes)> UsageAsync(int server, int seconds)
    {
        var (cpuBefore, clock) = (Usage.CpuMilliseconds(server), Stopwatch.StartNew());
        Usage.ResetPeak(server);
        await Task.Delay(TimeSpan.FromSeconds(seconds));
        return (100 * (Usage.CpuMilliseconds(server) - cpuBefore) / clock.Elapsed.TotalMilliseconds, Usage.PeakMegabytes(server));
    }

    /// <summary>Null if the server does not report them.</summary>
    private static async Task<double?> ReadsAsync(int metricsPort)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        var lines = (await http.GetStringAsync($"http://127.0.0.1:{metricsPort}/metrics")).Split('\n');
        if (Array.Find(lines, line => line.StartsWith(ReadsMetric, StringComparison.Ordinal)) is not { } sample) return null;
        var afterLabels = sample[Math.Max(sample.LastIndexOf('}'), 0)..];
        return double.Parse(afterLabels.Split(' ')[1], CultureInfo.InvariantCulture);
    }
}
