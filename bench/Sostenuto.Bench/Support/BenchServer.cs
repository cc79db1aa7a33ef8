using Temporalio.Runtime;

namespace Sostenuto.Bench.Support;

/// <summary>The executable as a process, on a loopback port, with a folder of its own.</summary>
internal sealed class BenchServer : IDisposable
{
    private readonly ScratchFolder _folder = new();
    private readonly ChildProcess _process;

    /// <summary>The executable that was built beside the benchmarks, on a new SQLite file, with a file of settings.</summary>
    public BenchServer(string settings = "", params string[] namespaces)
        : this(Program, database: null, settings, [.. namespaces.SelectMany(name => new[] { "--namespace", name })])
    {
    }

    private BenchServer(string program, string? database, string? settings, string[] flags)
    {
        try
        {
            if (settings is not null) SaveSettings(settings);
            string[] usual = settings is null
                ? ["--log-level", "error"]
                : ["--log-level", "warn", "--dynamic-config-file", SettingsFile];
            _process = new(new(program, ["server", "start", "--port", "0", .. usual, .. flags])
            {
                // A runtime that is killed leaves its diagnostic sockets in the temporary folder.
                Environment = { ["SOSTENUTO_DB"] = database ?? _folder.File("sostenuto.db"), ["TMPDIR"] = _folder.FullName },
            });
            (Address, ConsoleUrl) = (LastWord(), flags.Contains("--headless") ? "" : LastWord());
        }
        catch
        {
            Dispose();
            throw;
        }

        string LastWord() => _process.ReadLine().Split(' ')[^1];
    }

    public static string Program { get; } = Path.GetFullPath(Path.Combine(
        AppContext.BaseDirectory, "..", "..", "Sostenuto.Cli", new DirectoryInfo(AppContext.BaseDirectory).Name, "sostenuto"));

    public string Address { get; }

    public string ConsoleUrl { get; }

    public int ProcessId => _process.Id;

    private string SettingsFile => _folder.File("settings.yaml");

    public static BenchServer OfCluster(string name, int initialVersion, string settings) =>
        new(Program, database: null, settings, ["--cluster-name", name, "--initial-failover-version", $"{initialVersion}"]);

    /// <summary>With no file of settings, and only errors in its log. Without a database, it gets a new SQLite file.</summary>
    public static BenchServer WithDefaults(string program, string? database, params string[] flags) =>
        new(program, database, settings: null, flags);

    public void SaveSettings(string yaml) => File.WriteAllText(SettingsFile, yaml);

    public Task<TemporalClient> ConnectAsync(string space = "default", TemporalRuntime? runtime = null) =>
        TemporalClient.ConnectAsync(new(Address) { Namespace = space, Runtime = runtime });

    /// <summary>A clean stop, which leaves everything in the one file.</summary>
    public Task StopAsync() => _process.TerminateAsync();

    public void Dispose()
    {
        _process?.Dispose();
        _folder.Dispose();
    }
}
