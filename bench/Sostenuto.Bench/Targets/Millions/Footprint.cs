using System.Diagnostics;
using Sostenuto.Bench.Targets.Rates;

namespace Sostenuto.Bench.Targets.Millions;

/// <summary>What a million open runs cost in memory, and in the rate of other work.</summary>
internal static class Footprint
{
    private const double MostMegabytes = 300;
    private const int DrainedOneIn = 20;

    public static Task<Finding[]> OfSleepersAsync(Trial trial) =>
        Task.FromResult(Of(trial, $"{trial.Sleepers.Runs:N0} sleeping", trial.Sleepers, Contender.Sleeping));

    public static async Task<Finding[]> OfBacklogAsync(Trial trial)
    {
        var (what, drained) = ($"Backlog of {trial.Backlog.Runs:N0}", trial.Backlog.Runs / DrainedOneIn);
        var findings = Of(trial, what, trial.Backlog, Contender.Backlog);
        return await trial.Backlog.WithCopyAsync<Finding[]>(async copy =>
        {
            using var server = trial.StartServer(copy);
            using var client = new BareClient(server.Address);
            var clock = Stopwatch.StartNew();
            await WaitingTasks.DrainAsync(client, drained);
            return
            [
                .. findings,
                Memory($"{what}: peak while {drained:N0} are drained", Usage.PeakMegabytes(server.ProcessId)),
                Finding.Note($"{what}: that drain, from a cold start", $"{drained / clock.Elapsed.TotalSeconds:N0} a second"),
            ];
        });
    }

    private static Finding[] Of(Trial trial, string what, LoadedDatabase database, Contender contender)
    {
        var rate = Comparisons.Rate(trial.Rounds, $"{what}: new work over an empty server's", contender, Contender.Sqlite, 0.8);
        var loading = $"{what}: peak while loading";
        return
        [
            database.PeakMegabytesWhileLoading is { } loaded
                ? Memory(loading, loaded)
                : Finding.Note(loading, "Not measured: a kept database was used"),
            Memory($"{what}: resident after a restart", database.MegabytesAfterRestart),
            Memory($"{what}: peak during new work", database.PeakMegabytesUnderNewWork),
            rate,
        ];
    }

    private static Finding Memory(string what, double megabytes) => Finding.Under(what, MostMegabytes, megabytes, " MB");
}
