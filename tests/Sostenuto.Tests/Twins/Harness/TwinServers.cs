using Sostenuto.Tests.Twins.Harness;

[assembly: AssemblyFixture(typeof(TwinServers))]

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>
/// Temporal's own server and Sostenuto's executable, side by side. They start when the first twin test asks for them, and all twin
/// tests share them, each in a namespace of its own.
/// </summary>
public sealed class TwinServers : IAsyncDisposable
{
    /// <summary>What only Temporal needs. None of these changes a result: they keep it on loopback, and make it prompt.</summary>
    private static readonly string[] TemporalSettings =
    [
        "frontend.enableServerVersionCheck=false",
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

    private async Task<(string, string)> StartAsync()
    {
        string[] settings = [.. TemporalSettings.SelectMany(setting => new[] { "--dynamic-config-value", setting })];
        var temporal = StartAsync(
            Programs.Find("temporal"), ["--disable-config-file", "--disable-config-env", .. settings], readyLine: "Server:");
        var sostenuto = StartAsync(Programs.Server, [], readyLine: "It stores in");
        return (await temporal, await sostenuto);
    }

    private async Task<string> StartAsync(string program, string[] flags, string readyLine)
    {
        var port = Ports.Reserve();
        var server = new ChildProcess(program, ["server", "start-dev", "--headless", "--ip=127.0.0.1", $"--port={port}", .. flags]);
        _processes.Add(server);
        await server.LineAsync(readyLine);
        return $"127.0.0.1:{port}";
    }
}
