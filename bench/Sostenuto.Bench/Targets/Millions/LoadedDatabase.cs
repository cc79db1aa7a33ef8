using Sostenuto.Bench.Targets.Rates;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Targets.Millions;

/// <summary>A SQLite file with many open runs. It is loaded when first needed, and only copies of it are served.</summary>
internal sealed class LoadedDatabase(Trial trial, string folder, string name, int runs, Func<BareClient, int, Task> load)
{
    private readonly string _file = Path.Combine(folder, $"{name}-{runs}.db");
    private readonly List<(double Restarted, double Peak)> _megabytes = [];
    private Task? _loading;

    public int Runs => runs;

    /// <summary>Null if the file was loaded by an earlier run.</summary>
    public double? PeakMegabytesWhileLoading { get; private set; }

    public double MegabytesAfterRestart => _megabytes.Max(round => round.Restarted);

    public double PeakMegabytesUnderNewWork => _megabytes.Max(round => round.Peak);

    public async Task<T> WithCopyAsync<T>(Func<string, Task<T>> use)
    {
        await (_loading ??= LoadAsync());
        using var scratch = new ScratchFolder();
        var copy = scratch.File("copy.db");
        File.Copy(_file, copy);

        // Or else the copy would be written out during the measurement.
        using (var written = File.OpenHandle(copy, access: FileAccess.Write)) RandomAccess.FlushToDisk(written);
        return await use(copy);
    }

    public Task<Pace> MeasureNewWorkAsync() => WithCopyAsync(async copy =>
    {
        using var server = trial.StartServer(copy);
        var restarted = Usage.ResidentMegabytes(server.ProcessId);
        var pace = await ClosedLoop.WithBareDriverAsync(server.Address, trial.Seconds, server.ProcessId);
        _megabytes.Add((restarted, Usage.PeakMegabytes(server.ProcessId)));
        return pace;
    });

    private async Task LoadAsync()
    {
        if (File.Exists(_file)) return;
        Directory.CreateDirectory(folder);
        using var scratch = new ScratchFolder();
        var loaded = scratch.File("loaded.db");
        using (var server = trial.StartServer(loaded, VariedRuns.Flags))
        {
            using var client = new BareClient(server.Address);
            Progress.Say($"  Loading {Path.GetFileName(_file)}");
            await load(client, runs);
            PeakMegabytesWhileLoading = Usage.PeakMegabytes(server.ProcessId);
            var open = await client.CallAsync<CountWorkflowExecutionsRequest, CountWorkflowExecutionsResponse>(
                new() { Namespace = BareClient.Space, Query = "ExecutionStatus = 'Running'" });
            Check.Equal(runs, open.Count, "The count of open runs");
            await server.StopAsync();
        }

        // A move between disks is a copy, which a later run must not find half done.
        File.Move(loaded, $"{_file}.partial", overwrite: true);
        File.Move($"{_file}.partial", _file);
        Progress.Say($"  {new FileInfo(_file).Length >> 20:N0} MB on disk, {PeakMegabytesWhileLoading:N0} MB resident at most");
    }
}
