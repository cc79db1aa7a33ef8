using System.Diagnostics;
using Temporalio.Worker;

namespace Sostenuto.Bench.FlowControl;

/// <summary>How long a workflow takes behind another tenant's backlog, and behind its own.</summary>
internal static class TenantOvertaking
{
    private const int Backlog = 100_000;
    private const int Newcomers = 20;

    public static async Task RunAsync()
    {
        using var server = new BenchServer();
        var client = await server.ConnectAsync();
        // Some more than the backlog, because the worker eats into it while it warms up and the newcomers are measured.
        await Progress.ForEachAsync("Workflows", Backlog + 10_000, _ => client.TryStartAsync("large"));

        using var worker = new TemporalWorker(client, new TemporalWorkerOptions(Traffic.Queue).AddWorkflow<Trivial>());
        await worker.ExecuteAsync(async () =>
        {
            await TimeAsync("warm-up");
            var times = new List<double>();
            while (times.Count < Newcomers) times.Add(await TimeAsync("small"));
            var sameKey = TimeAsync("large");
            var waiting = (await client.WorkflowService.DescribeTaskQueueAsync(
                new() { Namespace = "default", TaskQueue = new() { Name = Traffic.Queue }, ReportStats = true }))
                .Stats.ApproximateBacklogCount;

            Console.WriteLine(
                $"{Newcomers} workflows of another tenant, from start to result: median {times.Median():0.0} ms, " +
                $"slowest {times.Max():0.0} ms. After the last, {waiting} tasks were still waiting.");
            Console.WriteLine($"One of the tenant with the backlog: {await sameKey / 1_000:0.0} s.");
        });

        async Task<double> TimeAsync(string tenant)
        {
            var began = Stopwatch.GetTimestamp();
            await client.ExecuteWorkflowAsync(
                (Trivial w) => w.RunAsync(), new($"{Guid.NewGuid()}", Traffic.Queue) { Priority = new(fairnessKey: tenant) });
            return Stopwatch.GetElapsedTime(began).TotalMilliseconds;
        }
    }
}
