using System.Collections.Concurrent;
using System.Diagnostics;
using Google.Protobuf;
using Grpc.Core;
using Sostenuto.Engine.Replication;
using Sostenuto.Engine.Replication.Failovers;
using Sostenuto.Server.Remotes;
using Sostenuto.Server.Rpc;
using Temporalio.Api.Replication.V1;

namespace Sostenuto.Bench.Replication;

/// <summary>How far a standby is behind under steady load, and for how long a graceful failover stops the work.</summary>
internal sealed class ReplicationLag(BareDriver east, BareDriver west)
{
    private const string Quiet = "retry.standards: off";
    private const double Rate = 200;
    private const int WatchedOneIn = 4;
    private const int Failovers = 6;
    private const double MostLagMilliseconds = 250;
    private const double MostPauseMilliseconds = 2_000;

    // A failover takes workflow tasks away.
    private static readonly WorkerHabits Habits = new()
    {
        Pollers = 64,
        AsksForEagerActivities = false,
        StickyTimeout = null,
        ExpectedErrors = [StatusCode.FailedPrecondition, StatusCode.Cancelled],
    };

    private readonly ConcurrentQueue<double> _lags = new();
    private readonly ConcurrentQueue<(long Began, long Ended)> _workflows = new();
    private int _started;

    public static async Task RunAsync()
    {
        // With forwarding on, the standby would ask the active cluster for a run that it has not heard of.
        using var eastServer = BenchServer.OfCluster("east", 1, Quiet);
        using var westServer = BenchServer.OfCluster("west", 2, $"{Quiet}\nreplication.forwarding: false");
        await ShareAsync(await eastServer.ConnectAsync(), await westServer.ConnectAsync());
        using BareDriver east = new(eastServer.Address, Habits), west = new(westServer.Address, Habits);
        var bench = new ReplicationLag(east, west);
        Environment.ExitCode = await east.WorkDuringAsync(() => west.WorkDuringAsync(async () =>
        {
            var isCurrent = await bench.MeasureLagAsync();
            westServer.SaveSettings(Quiet);
            return await bench.MeasureFailoversAsync() && isCurrent ? 0 : 1;
        }));
    }

    private static async Task ShareAsync(TemporalClient east, TemporalClient west)
    {
        foreach (var (one, other) in new[] { (east, west), (west, east) })
        {
            await one.OperatorService.AddOrUpdateRemoteClusterAsync(
                new() { FrontendAddress = other.Connection.Options.TargetHost, EnableRemoteClusterConnection = true });
        }

        ClusterReplicationConfig[] both = [new() { ClusterName = "east" }, new() { ClusterName = "west" }];
        await east.WorkflowService.UpdateNamespaceAsync(
            new() { Namespace = "default", ReplicationConfig = new() { Clusters = { both } } });
    }

    private Task<TResponse> AdministerAsync<TRequest, TResponse>(TRequest request)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new() =>
        east.Client.Channel.CallAsync<TRequest, TResponse>(AdminService.Name, request, new(null, DateTime.UtcNow.AddSeconds(70)));

    private async Task<RemoteStatus> StatusAsync() =>
        (await AdministerAsync<GetReplicationStatusRequest, GetReplicationStatusResponse>(new())).Remotes[0];

    private async Task<bool> MeasureLagAsync()
    {
        Console.WriteLine("Warming up for 40 s.");
        await OpenLoop.AtRateAsync(Rate / 4, seconds: 20, () => RunOneAsync(watches: true));
        await OpenLoop.AtRateAsync(Rate, seconds: 20, () => RunOneAsync(watches: true));
        _lags.Clear();
        _workflows.Clear();
        var (before, clock) = (await StatusAsync(), Stopwatch.StartNew());
        await OpenLoop.AtRateAsync(Rate, seconds: 60, () => RunOneAsync(watches: true));
        var (rate, after, lags) = (_workflows.Count / clock.Elapsed.TotalSeconds, await StatusAsync(), _lags.ToList());
        var (misses, resends) = (after.CacheMisses - before.CacheMisses, after.Resends - before.Resends);
        Console.WriteLine(
            $"{rate:0.0} workflows a second. Lag of {lags.Count} runs: p50 {lags.Percentile(0.5):0} ms, " +
            $"p99 {lags.Percentile(0.99):0} ms, most {lags.Max():0} ms.");
        Console.WriteLine(
            $"Tasks from memory: {after.CacheHits - before.CacheHits}. From the database: {misses}. Resends: {resends}.");
        return rate > 0.98 * Rate && lags.Percentile(0.99) < MostLagMilliseconds && misses + resends == 0;
    }

    private async Task<bool> MeasureFailoversAsync()
    {
        var load = OpenLoop.AtRateAsync(Rate, seconds: 10 * (Failovers + 1), () => RunOneAsync(watches: false));
        var (clock, windows) = (Stopwatch.StartNew(), new List<(string To, long Began, TimeSpan Call)>());
        for (var number = 1; number <= Failovers; number++)
        {
            await Task.Delay(TimeSpan.FromSeconds(Math.Max((10 * number) - clock.Elapsed.TotalSeconds, 0)));
            var (to, began) = (number % 2 == 1 ? "west" : "east", Stopwatch.GetTimestamp());
            await AdministerAsync<FailoverNamespaceRequest, FailoverNamespaceResponse>(
                new() { Namespace = "default", To = to, TimeoutMicros = Failover.UsualTimeout });
            windows.Add((to, began, Stopwatch.GetElapsedTime(began)));
        }

        await load;
        var longestPause = 0.0;
        foreach (var (to, began, call) in windows)
        {
            var near = _workflows.Where(w => Stopwatch.GetElapsedTime(began, w.Began).TotalSeconds is > -2 and < 8).ToList();
            var ends = near.Select(workflow => workflow.Ended).Order().ToList();
            var pause = ends.Zip(ends.Skip(1), Stopwatch.GetElapsedTime).Max().TotalMilliseconds;
            var slowest = near.Max(workflow => Stopwatch.GetElapsedTime(workflow.Began, workflow.Ended)).TotalMilliseconds;
            Console.WriteLine(
                $"To {to}: the call took {call.TotalMilliseconds:0} ms, no workflow ended for {pause:0} ms, " +
                $"and the slowest of {near.Count} took {slowest:0} ms.");
            longestPause = Math.Max(longestPause, pause);
        }

        return longestPause < MostPauseMilliseconds;
    }

    private async Task RunOneAsync(bool watches)
    {
        var (number, began) = (Interlocked.Increment(ref _started), Stopwatch.GetTimestamp());
        await east.StartAsync($"{number}");
        var watch = watches && number % WatchedOneIn == 0 ? WatchAsync($"{number}") : Task.CompletedTask;
        var result = (await east.Client.LastEventAsync($"{number}")).WorkflowExecutionCompletedEventAttributes?.Result;
        Check.Equal(BareDriver.Activities, Values.NumberIn(result), "A workflow's result");
        _workflows.Enqueue((began, Stopwatch.GetTimestamp()));
        await watch;
    }

    /// <summary>From the time of a run's last event, before its commit, until a client of the standby has that.</summary>
    private async Task WatchAsync(string workflowId)
    {
        while (true)
        {
            try
            {
                var closing = await west.Client.LastEventAsync(workflowId);
                _lags.Enqueue((DateTime.UtcNow - closing.EventTime.ToDateTime()).TotalMilliseconds);
                return;
            }
            catch (RpcException unheard) when (unheard.StatusCode == StatusCode.NotFound)
            {
                await Task.Delay(10);
            }
        }
    }
}
