using Sostenuto.Bench.Targets.Millions;
using Sostenuto.Bench.Targets.Rates;
using Sostenuto.Tests.Support;

namespace Sostenuto.Bench.Targets;

/// <summary>One run of the targets: what was asked for, and the work that rows share.</summary>
internal sealed class Trial : IDisposable
{
    private readonly ScratchFolder _scratch = new();

    public Trial(string program, double seconds, double scale, string? keep)
    {
        (Program, Seconds, Scale) = (program, seconds, scale);
        var folder = keep ?? _scratch.FullName;
        Sleepers = new(this, folder, "sleeping", Million, VariedRuns.LoadSleepingAsync);
        Backlog = new(this, folder, "backlog", Million, WaitingTasks.LoadAsync);
    }

    public string Program { get; }

    public double Seconds { get; }

    public double Scale { get; }

    public int Million => Scaled(1_000_000, least: 2_000);

    public LoadedDatabase Sleepers { get; }

    public LoadedDatabase Backlog { get; }

    public Rounds Rounds { get; } = new();

    public int Scaled(int size, int least) => Math.Max((int)Math.Round(size * Scale), least);

    public BenchServer StartServer(string? database = null, params string[] flags) =>
        BenchServer.WithDefaults(Program, database, ["--headless", .. flags]);

    public BenchServer StartNode(string postgres, params string[] flags) =>
        StartServer(postgres, ["--cluster-port", $"{Ports.Reserve()}", .. flags]);

    public void Dispose() => _scratch.Dispose();
}
