using Sostenuto.Tests.Faults.Checking;
using Sostenuto.Tests.Faults.Injection;
using Sostenuto.Tests.Faults.Load;
using Sostenuto.Tests.Faults.Processes;

namespace Sostenuto.Tests.Faults;

/// <summary>Runs three nodes under load through a schedule of faults, and gives the evidence to the checker.</summary>
internal sealed class FaultRun(int seed, IReadOnlyList<Fault> faults)
{
    private static readonly TimeSpan HangLimit = Seconds(90);
    private static readonly TimeSpan CheckLimit = Seconds(600);

    private readonly Journal _journal = new();
    private readonly List<string> _stoppages = [];

    /// <summary>SQL to run once the nodes have made their schema.</summary>
    public string Tampering { get; init; }

    /// <summary>How long the workflows have to finish after the last fault.</summary>
    public TimeSpan FinishLimit { get; init; } = HangLimit;

    public async Task<FaultReport> RunAsync()
    {
        var folder = Directory.CreateTempSubdirectory("sostenuto-faults-").FullName;
        Say($"Seed {seed}. Times count from {_journal.BeganAt:O}. If this fails, the logs stay in {folder}.");
        var evidence = await GatherAsync(folder);
        var violations = await Checker.CheckAsync(evidence, Callers.Workflows).WaitAsync(CheckLimit);
        Say($"Checked by {_journal.Now.TotalSeconds:0.0} s.");
        return new(seed, folder, evidence, _stoppages, violations);
    }

    private static void Say(string line) => TestContext.Current.TestOutputHelper.WriteLine(line);

    private static async Task WithinAsync(TimeSpan time, Func<CancellationToken, Task> work)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(TestContext.Current.CancellationToken);
        limit.CancelAfter(time);
        await work(limit.Token).WaitAsync(limit.Token);
    }

    private async Task<Evidence> GatherAsync(string folder)
    {
        await using var postgres = await PostgresServer.StartAsync();
        var database = await postgres.NewDatabaseAsync();
        using var cluster = new ProcessCluster(Programs.Server, database, folder, hasLinks: true);
        await WithinAsync(HangLimit, cluster.StartAsync);
        if (Tampering is not null) await postgres.AdministerAsync(Tampering, new Uri(database).Segments[^1]);
        await using var callers = new Callers(_journal);
        foreach (var node in cluster.Nodes) await callers.ConnectAsync(node.Address);

        var injector = new Injector(cluster, () => postgres.RestartAsync(immediate: true), callers);
        using var abandon = new CancellationTokenSource();
        using var stop = new CancellationTokenSource();
        var load = Task.Run(() => new SteadyLoad(callers, seed, abandon.Token).RunAsync(stop.Token));
        await InjectAllAsync(injector);
        await stop.CancelAsync();
        await TryAsync(() => "the workflows to finish", FinishLimit, async limit =>
        {
            await load;
            await FinalHistories.UntilAllClosedAsync(callers.Nodes[0].Client, limit);
        });
        await abandon.CancelAsync();
        await load.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);

        List<RunHistory> runs = [];
        await TryAsync(() => "the histories", CheckLimit, async limit => runs = await FinalHistories.ReadAsync(callers, limit));
        Say($"Read {runs.Count} histories by {_journal.Now.TotalSeconds:0.0} s.");
        return new(ProcessCluster.Size, [.. _journal.Operations], _journal.Wakings, injector.Outages, runs);
    }

    private async Task InjectAllAsync(Injector injector)
    {
        if (!await TryAsync(() => injector.Awaited, HangLimit, injector.UntilWorkingAsync)) return;
        foreach (var (index, fault) in faults.Index())
        {
            if (!await TryAsync(() => $"{injector.Awaited}, in {fault}", HangLimit, limit => injector.InjectAsync(fault, limit)))
            {
                await TryAsync(() => "the cluster to be mended", HangLimit, injector.MendAsync);
                return;
            }

            Say($"{index + 1}. {injector.Outages[^1]}, got over by {_journal.Now.TotalSeconds:0.000} s");
        }
    }

    /// <summary>A run that cannot go on is still checked, since the evidence may say why.</summary>
    private async Task<bool> TryAsync(Func<string> awaited, TimeSpan time, Func<CancellationToken, Task> work)
    {
        try
        {
            await WithinAsync(time, work);
            return true;
        }
        catch (Exception failure) when (!TestContext.Current.CancellationToken.IsCancellationRequested)
        {
            var cause = failure is OperationCanceledException ? $"{time.TotalSeconds} s passed." : $"{failure}";
            _stoppages.Add($"Gave up at {_journal.Now.TotalSeconds:0.000} s, waiting for {awaited()}: {cause}");
            return false;
        }
    }
}
