using Sostenuto.Tests.Faults.Processes;
using Sostenuto.Tests.Support;
using Temporalio.Worker;

namespace Sostenuto.Bench.Cluster;

/// <summary>Three nodes on a new PostgreSQL, behind a balancer, with as many stock clients and workers.</summary>
internal sealed record BenchCluster(ProcessCluster Processes, IReadOnlyList<TemporalClient> Clients, CancellationToken Limit)
{
    private static readonly TimeSpan HangLimit = TimeSpan.FromMinutes(10);

    /// <summary>If the measurement says that its target was missed, the logs are kept and the exit code is 1.</summary>
    public static async Task RunAsync(Action<TemporalWorkerOptions> configure, Func<BenchCluster, Task<bool>> measure)
    {
        if (PostgresServer.Missing is { } reason) throw new InvalidOperationException(reason);
        var logs = Directory.CreateTempSubdirectory("sostenuto-bench-");
        var isMet = false;
        try
        {
            using var limit = new CancellationTokenSource(HangLimit);
            await using var postgres = await PostgresServer.StartAsync();
            using var processes =
                new ProcessCluster(BenchServer.Program, await postgres.NewDatabaseAsync(), logs.FullName, hasLinks: false);
            await processes.StartAsync(limit.Token);
            await processes.UntilSpreadAsync(limit.Token);

            using var balancer = new Balancer(processes.Nodes);
            var clients = await Task.WhenAll(processes.Nodes.Select(_ => balancer.ConnectAsync()));
            var measuring = Task.Run(() => measure(new(processes, clients, limit.Token))).WaitAsync(limit.Token);
            await Task.WhenAll(processes.Nodes.Select(async _ =>
            {
                var options = new TemporalWorkerOptions(Traffic.Queue);
                configure(options);
                using var worker = new TemporalWorker(await balancer.ConnectAsync(), options);
                await worker.ExecuteAsync(() => measuring);
            }));
            isMet = await measuring;
        }
        finally
        {
            if (isMet) logs.Delete(recursive: true);
            else Console.Error.WriteLine($"The target was missed. The nodes' logs are in {logs.FullName}.");
            Environment.ExitCode = isMet ? 0 : 1;
        }
    }
}
