#nullable disable
using System.ComponentModel;
using System.Diagnostics;
using Npgsql;

namespace Sostenuto.Tests.Support;

/// <summary>A PostgreSQL of the tests' own, run from the installed programs, on loopback and in a temporary folder.</summary>
internal sealed class PostgresServer : IAsyncDisposable
{
    /// <summary>Owns the databases, and is no superuser.</summary>
    public const string User = "sostenuto";

    // The pipe closes however this process ends, SIGKILL included, and then the server goes too.
    private const string CleanUp = """
        trap '' INT TERM HUP; read -r _; "$0" stop -s -m immediate -D "$1/data"; rm -rf "$1"
        """;

    private static readonly TimeSpan HangLimit = TimeSpan.FromMinutes(2);
    private static readonly string Programs = OperatingSystem.IsWindows() ? null : FindPrograms();

    private static readonly Lazy<Task<PostgresServer>> Shared = new(() => StartAsync(
        "md5", "fsync = off", "full_page_writes = off", "max_connections = 400", "wal_level = minimal", "max_wal_senders = 0"));

    private readonly string _folder = Path.Combine(Path.GetTempPath(), $"sostenuto-postgres-{Guid.NewGuid():N}");
    private readonly Process _janitor;
    private int _databases;

    private PostgresServer()
    {
        var start = Command("/bin/sh", "-c", CleanUp, Program("pg_ctl"), _folder);
        start.RedirectStandardInput = true;
        _janitor = Process.Start(start);
    }

    /// <summary>Null, or the reason to skip.</summary>
    public static string Missing => Programs is null ? "PostgreSQL's initdb and pg_ctl are not installed." : null;

    public int Port { get; } = Ports.Reserve();

    public string Password { get; } = Guid.NewGuid().ToString("N");

    public string DataFolder => Path.Combine(_folder, "data");

    private string LogFile => Path.Combine(_folder, "log");

    /// <summary>An instance for one test, with PostgreSQL's default settings.</summary>
    public static Task<PostgresServer> StartAsync() => StartAsync("scram-sha-256");

    /// <summary>The instance for the whole run, which is quick and not durable. It ends with the process.</summary>
    public static Task<PostgresServer> SharedAsync() => Shared.Value;

    public string Url(string database) => $"postgres://{User}:{Password}@127.0.0.1:{Port}/{database}";

    /// <summary>Returns the URL of an empty database.</summary>
    public async Task<string> NewDatabaseAsync()
    {
        var name = $"test{Interlocked.Increment(ref _databases)}";
        await AdministerAsync($"CREATE DATABASE {name} OWNER {User}");
        return Url(name);
    }

    /// <summary>Runs SQL as the superuser.</summary>
    public async Task AdministerAsync(string sql, string database = "postgres")
    {
        await using var connection = new NpgsqlConnection(
            $"Host=127.0.0.1;Port={Port};Username=postgres;Password={Password};Database={database};" +
            "Pooling=false;GSS Encryption Mode=Disable;Timeout=60;Command Timeout=120");
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        await command.ExecuteNonQueryAsync();
    }

    /// <summary>An immediate stop is a crash: the next start recovers from the log.</summary>
    public Task StopAsync(bool immediate) =>
        RunAsync(Program("pg_ctl"), "stop", "-w", "-D", DataFolder, "-m", immediate ? "immediate" : "fast");

    /// <summary>Stops the server if it is running, and starts it on the same port.</summary>
    public async Task RestartAsync(bool immediate)
    {
        if (File.Exists(Path.Combine(DataFolder, "postmaster.pid"))) await StopAsync(immediate);
        await RunAsync(Program("pg_ctl"), "start", "-w", "-D", DataFolder, "-l", LogFile);
    }

    public async ValueTask DisposeAsync()
    {
        _janitor.StandardInput.Close();
        await _janitor.WaitForExitAsync().WaitAsync(HangLimit);
        _janitor.Dispose();
    }

    private static async Task<PostgresServer> StartAsync(string authentication, params string[] settings)
    {
        if (Missing is { } reason) throw new InvalidOperationException(reason);
        var server = new PostgresServer();
        try
        {
            await server.CreateAsync(authentication, settings);
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    private static string Program(string name) => Path.Combine(Programs, name);

    private static string FindPrograms()
    {
        const string Debian = "/usr/lib/postgresql";
        var versions = Directory.Exists(Debian) ? Directory.GetDirectories(Debian) : [];
        string[] folders =
        [
            AskPgConfig(),
            .. versions.OrderByDescending(path => path.Length).ThenByDescending(path => path).Select(path => $"{path}/bin"),
            .. (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator),
        ];
        return Array.Find(folders, folder => File.Exists($"{folder}/initdb") && File.Exists($"{folder}/pg_ctl"));
    }

    private static string AskPgConfig()
    {
        try
        {
            using var process = Process.Start(
                new ProcessStartInfo("pg_config", "--bindir") { RedirectStandardOutput = true, RedirectStandardError = true });
            return process.StandardOutput.ReadToEnd().Trim();
        }
        catch (Win32Exception)
        {
            return "";
        }
    }

    // PostgreSQL refuses to run as root.
    private static ProcessStartInfo Command(string program, params string[] arguments) => new(program, arguments)
    {
        UserName = Environment.IsPrivilegedProcess ? "postgres" : null,
        WorkingDirectory = "/",
        RedirectStandardOutput = true,
        RedirectStandardError = true,
    };

    private async Task CreateAsync(string authentication, string[] settings)
    {
        var passwordFile = Path.Combine(_folder, "password");
        await RunAsync("/bin/sh", "-c", """mkdir -m 700 "$0" && echo "$2" > "$1" """, _folder, passwordFile, Password);
        await RunAsync(
            Program("initdb"), "-D", DataFolder, "-U", "postgres", "-A", authentication, $"--pwfile={passwordFile}",
            "-E", "UTF8", "--no-locale", "--no-sync");
        await File.AppendAllLinesAsync(
            Path.Combine(DataFolder, "postgresql.conf"),
            ["listen_addresses = '127.0.0.1'", $"port = {Port}", "unix_socket_directories = ''", .. settings]);
        await RestartAsync(immediate: false);
        await AdministerAsync($"CREATE ROLE {User} LOGIN PASSWORD '{Password}'");
    }

    private async Task RunAsync(string program, params string[] arguments)
    {
        using var process = Process.Start(Command(program, arguments));
        // What these programs print fits into the pipes, so it can be read afterwards.
        await process.WaitForExitAsync().WaitAsync(HangLimit);
        if (process.ExitCode == 0) return;
        var log = File.Exists(LogFile) ? string.Join('\n', File.ReadLines(LogFile).TakeLast(20)) : "";
        throw new InvalidOperationException($"{program} failed: {await process.StandardError.ReadToEndAsync()}\n{log}");
    }
}
