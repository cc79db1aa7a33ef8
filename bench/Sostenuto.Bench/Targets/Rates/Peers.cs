using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Sostenuto.Bench.Targets.Rates;

/// <summary>Restate and DBOS, from npm, each driven by its own TypeScript SDK.</summary>
internal static class Peers
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "peers");
    private static readonly Lazy<Task> Installed = new(InstallAsync);

    public static string RestateVersion => Version("@restatedev/restate-server-linux-x64");

    public static string DbosVersion => Version("@dbos-inc/dbos-sdk");

    /// <summary>Restate asks GitHub for its latest release, and no setting stops that. So it gets no network.</summary>
    public static async Task<Pace> RestateAsync(double seconds)
    {
        await Installed.Value;
        using var data = new ScratchFolder();
        var start = PrivateNetwork.Create(
            Path.Combine(Folder, "node_modules/@restatedev/restate-server-linux-x64/bin/restate-server"),
            "--base-dir", data.FullName, "--bind-ip", "127.0.0.1", "--advertised-host", "127.0.0.1",
            "--default-num-partitions", "4", "--no-logo");
        start.Environment["RESTATE_DISABLE_TELEMETRY"] = "true";
        start.Environment["DO_NOT_TRACK"] = "1";
        start.Environment["TMPDIR"] = data.FullName;
        start.Environment["RESTATE_LOG_FILTER"] = "warn,restate=info,octocrab=off";
        using var server = new ChildProcess(start, "restate-server");
        server.ReadLine();
        var node = PrivateNetwork.Join(server.Id, "node", "restate.js");
        node.Environment["RESTATE_LOGGING"] = "ERROR";
        return await DriveAsync(node, seconds, server.Id);
    }

    /// <summary>DBOS is a library in the application, so its server is PostgreSQL alone.</summary>
    public static async Task<Pace> DbosAsync(double seconds)
    {
        await Installed.Value;
        return await DurablePostgres.MeasureAsync((database, postgres) =>
            DriveAsync(new("node", ["dbos.js"]) { Environment = { ["BENCH_DATABASE"] = database } }, seconds, postgres));
    }

    private static string Version(string package) =>
        $"{JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, "package.json")))?["dependencies"]?[package]}";

    private static async Task InstallAsync()
    {
        Progress.Say("Installing the peers with npm");
        string[] arguments = ["ci", "--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier", "--loglevel=error"];
        using var npm = new ChildProcess(new("npm", arguments) { WorkingDirectory = Folder });
        await npm.SucceedAsync();
    }

    private static async Task<Pace> DriveAsync(ProcessStartInfo start, double seconds, int server)
    {
        start.WorkingDirectory = Folder;
        start.Environment["BENCH_PHASES"] = JsonSerializer.Serialize(Pace.Phases(seconds), JsonSerializerOptions.Web);
        using var node = new ChildProcess(start, "node");
        await NextLineAsync("ready", TimeSpan.FromMinutes(1));
        return await Pace.MeasureAsync(seconds, OutcomeAsync, server);

        async Task<PhaseOutcome> OutcomeAsync(Phase phase) => JsonSerializer.Deserialize<PhaseOutcome>(
            await NextLineAsync("{\"workflows\"", phase.HangLimit), JsonSerializerOptions.Web)!;

        // The SDKs log to standard output too.
        async Task<string> NextLineAsync(string prefix, TimeSpan limit)
        {
            while (true)
            {
                var line = await node.ReadLineAsync(limit);
                if (line.StartsWith(prefix, StringComparison.Ordinal)) return line;
                Progress.Say($"node: {line}");
            }
        }
    }
}
