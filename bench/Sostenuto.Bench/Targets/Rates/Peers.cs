using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sostenuto.Tests.Support;

namespace Sostenuto.Bench.Targets.Rates;

/// <summary>Restate and DBOS, from npm, each driven by its own TypeScript SDK.</summary>
internal static class Peers
{
    private static readonly string Folder = Path.Combine(AppContext.BaseDirectory, "peers");
    private static readonly Lazy<Task> Installed = new(InstallAsync);

    public static string RestateVersion => Version("@restatedev/restate-server-linux-x64");

    public static string DbosVersion => Version("@dbos-inc/dbos-sdk");

    public static async Task<Pace> RestateAsync(double seconds)
    {
        await Installed.Value;
        using var data = new ScratchFolder();
        var (ingress, admin) = (Ports.Reserve(), Ports.Reserve());
        string[] flags =
        [
            "--base-dir", data.FullName, "--bind-ip", "127.0.0.1", "--bind-port", $"{Ports.Reserve()}",
            "--advertised-host", "127.0.0.1", "--default-num-partitions", "4", "--no-logo",
        ];
        var program = Path.Combine(Folder, "node_modules/@restatedev/restate-server-linux-x64/bin/restate-server");
        using var server = new ChildProcess(new("sh", ["-c", """exec "$0" "$@" > /dev/null""", program, .. flags])
        {
            Environment =
            {
                ["RESTATE_INGRESS__BIND_ADDRESS"] = $"127.0.0.1:{ingress}",
                ["RESTATE_ADMIN__BIND_ADDRESS"] = $"127.0.0.1:{admin}",
                ["RESTATE_DISABLE_TELEMETRY"] = "true",
                ["DO_NOT_TRACK"] = "1",
                ["TMPDIR"] = data.FullName,
            },
        });
        return await DriveAsync(
            "restate.js",
            seconds,
            server.Id,
            new() { ["BENCH_INGRESS_PORT"] = $"{ingress}", ["BENCH_ADMIN_PORT"] = $"{admin}", ["RESTATE_LOGGING"] = "ERROR" });
    }

    /// <summary>DBOS is a library in the application, so its server is PostgreSQL alone.</summary>
    public static async Task<Pace> DbosAsync(double seconds)
    {
        await Installed.Value;
        return await DurablePostgres.MeasureAsync(
            (database, postgres) => DriveAsync("dbos.js", seconds, postgres, new() { ["BENCH_DATABASE"] = database }));
    }

    private static string Version(string package) =>
        $"{JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, "package.json")))?["dependencies"]?[package]}";

    private static async Task InstallAsync()
    {
        Progress.Say("Installing the peers with npm");
        string[] arguments =
            ["install", "--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier", "--loglevel=error"];
        using var npm = new ChildProcess(new("npm", arguments) { WorkingDirectory = Folder });
        await npm.SucceedAsync();
    }

    private static async Task<Pace> DriveAsync(string script, double seconds, int server, Dictionary<string, string> variables)
    {
        var start = new ProcessStartInfo("node", [script]) { WorkingDirectory = Folder };
        start.Environment["BENCH_PHASES"] = JsonSerializer.Serialize(Pace.Phases(seconds), JsonSerializerOptions.Web);
        foreach (var (name, value) in variables) start.Environment[name] = value;
        using var node = new ChildProcess(start);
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
                Progress.Say($"{script}: {line}");
            }
        }
    }
}
