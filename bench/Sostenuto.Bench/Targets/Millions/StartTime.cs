using System.Diagnostics;

namespace Sostenuto.Bench.Targets.Millions;

/// <summary>From the start of the process, with its console, until it has answered the start of a workflow.</summary>
internal sealed class StartTime(string program, string form)
{
    private const int Starts = 5;

    public static Task<Finding[]> AsBuiltAsync(Trial trial) => new StartTime(trial.Program, "as built").OnEachAsync(trial);

    public static async Task<Finding[]> PublishedAsync(Trial trial)
    {
        using var scratch = new ScratchFolder();
        return await new StartTime(await PublishAsync(scratch), "published for its platform").OnEachAsync(trial);
    }

    private static async Task<string> PublishAsync(ScratchFolder scratch)
    {
        Progress.Say("  Publishing the executable");
        string[] arguments =
        [
            "publish", Path.Combine(AppContext.BaseDirectory, "../../../../src/Sostenuto.Cli"), "--self-contained",
            "--use-current-runtime", "--disable-build-servers", "--artifacts-path", scratch.File("built"),
            "--output", scratch.File("published"), "-p:RunAnalyzers=false",
        ];
        using var dotnet = new ChildProcess(new("dotnet", arguments) { Environment = { ["DOTNET_CLI_TELEMETRY_OPTOUT"] = "1" } });
        await dotnet.SucceedAsync();
        return scratch.File("published/sostenuto");
    }

    private async Task<Finding[]> OnEachAsync(Trial trial)
    {
        // This warms the client's own code.
        await TimeAsync(database: null);
        return
        [
            await MedianAsync("a new file", database: null),
            await trial.Sleepers.WithCopyAsync(copy => MedianAsync($"{trial.Sleepers.Runs:N0} sleeping", copy)),
            await trial.Backlog.WithCopyAsync(copy => MedianAsync($"a backlog of {trial.Backlog.Runs:N0}", copy)),
        ];
    }

    private async Task<Finding> MedianAsync(string what, string? database)
    {
        var times = new List<double>();
        while (times.Count < Starts) times.Add(await TimeAsync(database));
        return Finding.Under($"Start to first answered call, {form}, with {what}", 1_000, times.Median(), " ms");
    }

    private async Task<double> TimeAsync(string? database)
    {
        var began = Stopwatch.GetTimestamp();
        using var server = BenchServer.WithDefaults(program, database);
        using var client = new BareClient(server.Address);
        var reply = await client.StartAsync(BareClient.NewStart("First", new() { Name = "first" }));
        var time = Stopwatch.GetElapsedTime(began);
        Check.That(reply.Started, "The first call started no workflow.");
        await server.StopAsync();
        return time.TotalMilliseconds;
    }
}
