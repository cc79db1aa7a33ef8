using System.Collections.Concurrent;
using System.Diagnostics;
using Temporalio.Exceptions;
using Temporalio.Workflows;

namespace Sostenuto.Bench.Cluster;

/// <summary>Whether callers with the SDK's default retries notice that each node is stopped and started in turn.</summary>
internal sealed class RollingRestart
{
    private const int Callers = 12;
    private const int Laps = 2;
    private static readonly TimeSpan Calm = TimeSpan.FromSeconds(3);

    private readonly ConcurrentQueue<(string Kind, double Seconds)> _calls = new();
    private readonly ConcurrentQueue<string> _failures = new();
    private volatile bool _isOver;

    public static Task RunAsync() =>
        BenchCluster.RunAsync(worker => worker.AddWorkflow<Basket>(), new RollingRestart().MeasureAsync);

    private async Task<bool> MeasureAsync(BenchCluster cluster)
    {
        var load = Task.WhenAll(Enumerable.Range(0, Callers).Select(n => ShopAsync(cluster.Clients[n % cluster.Clients.Count])));
        await Task.Delay(Calm);
        for (var restart = 0; restart < Laps * cluster.Processes.Nodes.Count; restart++)
        {
            var number = restart % cluster.Processes.Nodes.Count;
            var (node, clock, callsBefore) = (cluster.Processes.Nodes[number], Stopwatch.StartNew(), _calls.Count);
            await node.TerminateAsync(cluster.Limit);
            var stopSeconds = clock.Elapsed.TotalSeconds;
            node.Start();
            await node.UntilReadyAsync(cluster.Limit);
            Console.WriteLine(
                $"Node {number} had stopped after {stopSeconds:0.0} s, and was ready after {clock.Elapsed.TotalSeconds:0.0} s. " +
                $"{_calls.Count - callsBefore} calls ended meanwhile.");
            await Task.Delay(Calm);
        }

        _isOver = true;
        await load;
        foreach (var kind in _calls.GroupBy(call => call.Kind, call => call.Seconds))
        {
            List<double> seconds = [.. kind];
            Console.WriteLine(
                $"{kind.Key}: {seconds.Count} calls, p50 {1000 * seconds.Percentile(0.5):0} ms, " +
                $"p99 {1000 * seconds.Percentile(0.99):0} ms, slowest {1000 * seconds.Max():0} ms");
        }

        foreach (var (failure, count) in _failures.CountBy(failure => failure)) Console.WriteLine($"{count} times: {failure}");
        Console.WriteLine(
            $"{_calls.Count} calls, {_failures.Count} failed. The slowest took {_calls.Max(call => call.Seconds):0.00} s.");
        return _failures.IsEmpty;
    }

    private async Task ShopAsync(TemporalClient client)
    {
        while (!_isOver)
        {
            var basket = client.GetWorkflowHandle<Basket, int>($"{Guid.CreateVersion7()}");
            (string Kind, Func<Task> Make)[] calls =
            [
                ("Start", () => client.StartWorkflowAsync((Basket b) => b.RunAsync(), new(basket.Id, Traffic.Queue))),
                ("Signal", () => basket.SignalAsync(b => b.DropAsync(1))),
                ("Query", async () => Check.Equal(1, await basket.QueryAsync(b => b.Sum()), "A sum")),
                ("Update", async () => Check.Equal(3, await basket.ExecuteUpdateAsync(b => b.AddAsync(2)), "A sum")),
                ("Signal", () => basket.SignalAsync(b => b.CloseAsync())),
                ("Result", async () => Check.Equal(3, await basket.GetResultAsync(), "A sum")),
            ];
            foreach (var (kind, make) in calls)
            {
                await Task.Delay(50);
                if (!await TryAsync(kind, make)) break;
            }
        }
    }

    private async Task<bool> TryAsync(string kind, Func<Task> call)
    {
        var began = Stopwatch.GetTimestamp();
        try
        {
            await call();
            return true;
        }
        catch (Exception failure) when (failure is TemporalException or InvalidOperationException)
        {
            _failures.Enqueue($"{kind}: {(failure as RpcException)?.Code} {failure.Message} {failure.InnerException?.Message}");
            return false;
        }
        finally
        {
            _calls.Enqueue((kind, Stopwatch.GetElapsedTime(began).TotalSeconds));
        }
    }

    [Workflow]
    public sealed class Basket
    {
        private int _sum;
        private bool _isClosed;

        [WorkflowRun]
        public async Task<int> RunAsync()
        {
            await Workflow.WaitConditionAsync(() => _isClosed);
            return _sum;
        }

        [WorkflowSignal]
        public Task DropAsync(int amount) => AddAsync(amount);

        [WorkflowUpdate]
        public Task<int> AddAsync(int amount) => Task.FromResult(_sum += amount);

        [WorkflowSignal]
        public Task CloseAsync() => Task.FromResult(_isClosed = true);

        [WorkflowQuery]
        public int Sum() => _sum;
    }
}
