namespace Sostenuto.Tests.Replication.Sites;

/// <summary>A cluster of one real process, on a SQLite file unless it is given a database. Stopping it is SIGKILL.</summary>
internal sealed class ProcessSite(string name, int initialVersion, PostgresDatabase postgres = null) : Site(name, initialVersion)
{
    private readonly TempFolder _folder = new();
    private readonly int _port = Ports.Reserve();
    private ChildProcess _server;

    public override string Address => $"127.0.0.1:{_port}";

    public PostgresDatabase Postgres => postgres;

    /// <summary>Runs a command of the executable against this cluster.</summary>
    public async Task<(int ExitCode, string Output)> CommandAsync(params string[] arguments)
    {
        using var command = new ChildProcess(Programs.Server, [.. arguments, "--address", Address]);
        return (await command.ExitCodeAsync(), command.Output + command.Errors);
    }

    public override Task StopAsync()
    {
        _server?.Dispose();
        _server = null;
        return Task.CompletedTask;
    }

    public override async ValueTask DisposeAsync()
    {
        await StopAsync();
        await base.DisposeAsync();
        postgres?.Dispose();
        _folder.Dispose();
    }

    protected override async Task LaunchAsync(string[] settings) => _server = await Programs.ServeAsync(
    [
        "start", "--headless", "--port", $"{_port}", "--db", postgres?.Url ?? _folder.Database,
        "--cluster-name", Name, "--initial-failover-version", $"{InitialVersion}",
        .. settings.SelectMany(setting => new[] { "--dynamic-config-value", setting }),
    ]);
}
