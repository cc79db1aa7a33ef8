using System.Diagnostics;
using Temporalio.Runtime;

namespace Sostenuto.Bench.Support;

/// <summary>The executable that was built beside the benchmarks, on a new SQLite file and a loopback port.</summary>
internal sealed class BenchServer : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("sostenuto-bench-");
    private readonly Process _process;

    public BenchServer(string settings = "", params string[] namespaces)
        : this(settings, namespaces.SelectMany(name => new[] { "--namespace", name }))
    {
    }

    private BenchServer(string settings, IEnumerable<string> flags)
    {
        SaveSettings(settings);
        string[] arguments =
        [
            "server", "start", "--port", "0", "--log-level", "warn", "--dynamic-config-file", SettingsFile,
            .. flags,
        ];
        _process = Process.Start(
            new ProcessStartInfo(Program, arguments) { WorkingDirectory = _folder.FullName, RedirectStandardOutput = true })
            ?? throw new InvalidOperationException($"{Program} did not start.");
        (Address, ConsoleUrl) = (LastWord(), LastWord());

        string LastWord() =>
            _process.StandardOutput.ReadLine()?.Split(' ')[^1] ?? throw new InvalidOperationException("The server ended.");
    }

    public static string Program { get; } = Path.Combine(
        AppContext.BaseDirectory, "..", "..", "Sostenuto.Cli", new DirectoryInfo(AppContext.BaseDirectory).Name, "sostenuto");

    public string Address { get; }

    public string ConsoleUrl { get; }

    private string SettingsFile => Path.Combine(_folder.FullName, "settings.yaml");

    public static BenchServer OfCluster(string name, int initialVersion, string settings) =>
        new(settings, flags: ["--cluster-name", name, "--initial-failover-version", $"{initialVersion}"]);

    public void SaveSettings(string yaml) => File.WriteAllText(SettingsFile, yaml);

    public Task<TemporalClient> ConnectAsync(string space = "default", TemporalRuntime? runtime = null) =>
        TemporalClient.ConnectAsync(new(Address) { Namespace = space, Runtime = runtime });

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
        _folder.Delete(recursive: true);
    }
}
