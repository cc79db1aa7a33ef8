using Sostenuto.Tests.Twins.Harness;

[assembly: AssemblyFixture(typeof(TwinServers))]

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>
/// Temporal's own server and Sostenuto's executable, side by side. They start when the first twin test asks for them, and all
/// twin tests share them, each in a namespace of its own.
/// </summary>
public sealed class TwinServers : IAsyncDisposable
{
    /// <summary>Lets a run follow another at once. Otherwise what a script sees would depend on how fast it goes.</summary>
    private static readonly string[] Settings = ["history.workflowIdReuseMinimalInterval=\"0s\""];

    /// <summary>
    /// What only Temporal needs. They keep it on loopback, make it prompt, and switch on what Sostenuto always does.
    /// </summary>
    private static readonly string[] TemporalSettings =
    [
        "frontend.enableServerVersionCheck=false",
        "system.enableActivityEagerExecution=true",
        "history.timerProcessorMaxTimeShift=\"20ms\"",
        "system.namespaceCacheRefreshInterval=\"500ms\"",
        "matching.numTaskqueueReadPartitions=1",
        "matching.numTaskqueueWritePartitions=1",
        "frontend.namespaceRPS.visibility=10000",
        "frontend.rps.namespaceReplicationInducingAPIs=10000",
        "frontend.namespaceRPS.namespaceReplicationInducingAPIs=10000",
    ];

    private readonly List<ChildProcess> _processes = [];
    private readonly Lazy<Task<(string Temporal, string Sostenuto)>> _addresses;

    public TwinServers() => _addresses = new(StartAsync);

    internal Task<(string Temporal, string Sostenuto)> AddressesAsync()
    {
        Assert.SkipWhen(Programs.Find("temporal") is null, "Temporal's command line, 'temporal', is not on the PATH.");
        return _addresses.Value;
    }

    public ValueTask DisposeAsync()
    {
        _processes.ForEach(process => process.Dispose());
        return ValueTask.CompletedTask;
    }

    private static IEnumerable<string> Flags(string[] settings) =>
        settings.Select(setting => $"--dynamic-config-value={setting}");

    private async Task<(string, string)> StartAsync()
    {
        var temporal = StartAsync(
            Programs.Find("temporal"),
            ["--disable-config-file", "--disable-config-env", .. Flags(TemporalSettings)],
            readyLine: "Server:");
        var sostenuto = StartAsync(Programs.Server, [], readyLine: "It stores in");
        return (await temporal, await sostenuto);
    }

    private async Task<string> StartAsync(string program, string[] flags, string readyLine)
    {
        var port = Ports.Reserve();
        var server = new ChildProcess(
            program, ["server", "start-dev", "--headless", "--ip=127.0.0.1", $"--port={port}", .. Flags(Settings), .. flags]);
        _processes.Add(server);
        await server.LineAsync(readyLine);
        return $"127.0.0.1:{port}";
    }
}
