namespace Sostenuto.Tests.Crashes;

/// <summary>The executable on one file and one port, to be killed and started again.</summary>
internal sealed class KilledServer : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly int _port = Ports.Reserve();
    private ChildProcess _process;

    public string Errors => _process.Errors;

    public async Task<TemporalClient> StartAsync()
    {
        await ServeAsync();
        return await TemporalClient.ConnectAsync(new($"127.0.0.1:{_port}"));
    }

    public async Task KillAndRestartAsync()
    {
        await _process.KillAsync();
        Assert.Equal("", Errors);
        _process.Dispose();
        _process = null;
        await ServeAsync();
    }

    public void Dispose()
    {
        _process?.Dispose();
        _folder.Dispose();
    }

    // The loads retry without end, so that no number of kills can exhaust them.
    private async Task ServeAsync() => _process = await Programs.ServeAsync(
        "start", "--headless", "--db", _folder.Database, "--port", $"{_port}",
        "--dynamic-config-value", "retry.exemptions=['*']");
}
