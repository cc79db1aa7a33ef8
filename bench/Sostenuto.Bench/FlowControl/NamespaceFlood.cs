using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;

namespace Sostenuto.Bench.FlowControl;

/// <summary>The latency of one namespace's starts, alone and while another is flooded at ten times its limit.</summary>
internal static class NamespaceFlood
{
    public const string FlooderCommand = "flooder";

    private const int Limit = 100;
    private const int BystanderRate = 100;
    private const int Rounds = 16;
    private const double RoundSeconds = 15;

    public static async Task RunAsync()
    {
        using var server = new BenchServer(
            $"frontend.namespaceRPS: [{{ value: {Limit}, constraints: {{ namespace: noisy }} }}]", "noisy", "bystander");
        var bystander = await server.ConnectAsync("bystander");
        // In a process of its own, so that its collections do not pause the client that is measured.
        using var flooder = Process.Start(new ProcessStartInfo(Environment.ProcessPath ?? "", [FlooderCommand, server.Address])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        }) ?? throw new InvalidOperationException("The flooder did not start.");

        // The first round warms up. Then the two alternate, so that a drift of the machine or of the file falls on both.
        var (quiet, flooded, accepted) = (NewRounds(), NewRounds(), 0);
        await MeasureFloodedAsync([]);
        for (var round = 0; round < Rounds; round++)
        {
            await MeasureAsync(quiet[round]);
            accepted += await MeasureFloodedAsync(flooded[round]);
        }

        Console.WriteLine($"Of {10 * Limit * Rounds * RoundSeconds} starts in the flooded namespace, {accepted} were accepted.");
        Console.WriteLine($"Quiet:   {Summary(quiet)}\nFlooded: {Summary(flooded)}");

        async Task<int> MeasureFloodedAsync(ConcurrentBag<double> milliseconds)
        {
            await flooder.StandardInput.WriteLineAsync();
            await MeasureAsync(milliseconds);
            return int.Parse(await flooder.StandardOutput.ReadLineAsync() ?? "", CultureInfo.InvariantCulture);
        }

        Task MeasureAsync(ConcurrentBag<double> milliseconds) => OpenLoop.AtRateAsync(BystanderRate, RoundSeconds, async () =>
        {
            var began = Stopwatch.GetTimestamp();
            if (await bystander.TryStartAsync() is { } refusal) throw new InvalidOperationException(refusal);
            milliseconds.Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
        });
    }

    /// <summary>Floods for a round on each line of input, and prints how many starts were accepted.</summary>
    public static async Task<int> FloodAsync(string address)
    {
        var noisy = await TemporalClient.ConnectAsync(new(address) { Namespace = "noisy" });
        while (Console.ReadLine() is not null)
        {
            var accepted = 0;
            await OpenLoop.AtRateAsync(10 * Limit, RoundSeconds, async () =>
            {
                if (await noisy.TryStartAsync() is null) Interlocked.Increment(ref accepted);
            });
            Console.WriteLine(accepted);
        }

        return 0;
    }

    private static List<ConcurrentBag<double>> NewRounds() =>
        [.. Enumerable.Range(0, Rounds).Select(_ => new ConcurrentBag<double>())];

    /// <summary>One stall of the disk can decide the p99 of a whole run, but not that of its median round.</summary>
    private static string Summary(List<ConcurrentBag<double>> rounds)
    {
        var (all, p99s) = (rounds.SelectMany(round => round).ToList(), rounds.ConvertAll(round => round.Percentile(0.99)));
        return $"{all.Count} starts, p50 {all.Percentile(0.5):0.0} ms, p99 {all.Percentile(0.99):0.0} ms; " +
            $"p99 of a round: median {p99s.Median():0.0} ms, from {p99s.Min():0.0} to {p99s.Max():0.0} ms";
    }
}
