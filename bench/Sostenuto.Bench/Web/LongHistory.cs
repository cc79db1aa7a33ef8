using System.Diagnostics;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Bench.Web;

/// <summary>How long the console takes to answer for a run's page, as the run's history grows.</summary>
internal static class LongHistory
{
    private const int Requests = 50;
    private const int TimersPerTask = 1_000;

    public static async Task RunAsync()
    {
        using var server = new BenchServer();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        var client = await server.ConnectAsync();
        Console.WriteLine("| Events | Page, median | Slowest | Size | Download of the history |\n|---|---|---|---|---|");
        foreach (var events in (int[])[50, 1_000, 50_000])
        {
            var run = await GrowAsync(client, events);
            var link = $"{server.ConsoleUrl}/namespaces/default/workflows/{run.Id}/{run.ResultRunId}/history";
            var (times, bytes) = (new List<double>(), (await http.GetByteArrayAsync(link)).Length);
            while (times.Count < Requests) times.Add(await TimeAsync(http, link));
            Console.WriteLine(
                $"| {(await run.DescribeAsync()).HistoryLength:N0} | {times.Median():0} ms | {times.Max():0} ms "
                + $"| {bytes / 1000} kB | {await TimeAsync(http, $"{link}.json"):0} ms |");
        }
    }

    private static async Task<double> TimeAsync(HttpClient http, string link)
    {
        var began = Stopwatch.GetTimestamp();
        await http.GetByteArrayAsync(link);
        return Stopwatch.GetElapsedTime(began).TotalMilliseconds;
    }

    /// <summary>Each timer is two events and a row of the timeline.</summary>
    private static async Task<WorkflowHandle> GrowAsync(TemporalClient client, int events)
    {
        var run = await client.StartWorkflowAsync("Long", [], new($"long-{events}", $"queue-{events}"));
        for (var left = events / 2; left > 0; left -= TimersPerTask)
        {
            var task = await client.WorkflowService.PollWorkflowTaskQueueAsync(
                new() { Namespace = "default", TaskQueue = new() { Name = $"queue-{events}" } });
            var commands = Enumerable.Range(0, Math.Min(left, TimersPerTask)).SelectMany(number => StartAndCancel($"{number}"));
            await client.WorkflowService.RespondWorkflowTaskCompletedAsync(
                new() { TaskToken = task.TaskToken, Commands = { commands }, ForceCreateNewWorkflowTask = true });
        }

        return run;
    }

    private static Command[] StartAndCancel(string id) =>
    [
        new()
        {
            CommandType = CommandType.StartTimer,
            StartTimerCommandAttributes = new() { TimerId = id, StartToFireTimeout = new() { Seconds = 60 } },
        },
        new() { CommandType = CommandType.CancelTimer, CancelTimerCommandAttributes = new() { TimerId = id } },
    ];
}
