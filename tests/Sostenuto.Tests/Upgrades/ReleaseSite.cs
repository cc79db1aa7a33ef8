using Sostenuto.Engine.Routing;
using Sostenuto.Tests.Replication.Sites;

namespace Sostenuto.Tests.Upgrades;

/// <summary>One real process, whose executable can be changed between two starts. Stopping it is SIGKILL.</summary>
internal sealed class ReleaseSite(string name, int initialVersion, string database) : Site(name, initialVersion)
{
    private readonly int _port = Ports.Reserve();
    private ChildProcess _server;

    public string Program { get; set; }

    public string Database => database;

    public override string Address => $"127.0.0.1:{_port}";

    public Task<GetClusterStatusResponse> ClusterStatusAsync() =>
        AdminAsync<GetClusterStatusRequest, GetClusterStatusResponse>(new());

    /// <summary>Waits until this many nodes share the shards evenly.</summary>
    public Task UntilSpreadAsync(int nodes) => UntilAsync(
        async () => (await ClusterStatusAsync()).Nodes.Count(node => (node.State, node.ShardCount) == ("serving", 256 / nodes))
            == nodes,
        pauseMilliseconds: 100);

    /// <summary>Kills the process, and starts today's code on its database and its port.</summary>
    public async Task UpgradeAsync()
    {
        await StopAsync();
        Program = Programs.Server;
        await StartAsync();
    }

    /// <summary>SIGTERM, on which a node hands its shards over.</summary>
    public async Task TerminateAsync()
    {
        Assert.Equal(0, await _server.TerminateAsync());
        await StopAsync();
    }

    public override Task StopAsync()
    {
        Interlocked.Exchange(ref _server, null)?.Dispose();
        return Task.CompletedTask;
    }

    public override async ValueTask DisposeAsync()
    {
        var server = _server;
        await StopAsync();
        await base.DisposeAsync();
        if (server is null) return;
        TestContext.Current.TestOutputHelper?.WriteLine($"{Program} at {Address} wrote:\n{server.Output}\n{server.Errors}");
    }

    protected override Task LaunchAsync(string[] settings)
    {
        _server = new(
            Program,
            [
                "server", "start", "--headless", "--port", $"{_port}", "--db", database,
                "--cluster-name", Name, "--initial-failover-version", $"{InitialVersion}",
                .. settings.SelectMany(setting => new[] { "--dynamic-config-value", setting }),
            ]);
        var serving = _server.LineAsync("It stores in");

        // A test that times out in a call may never be disposed of, and its servers would outlive the run.
        TestContext.Current.CancellationToken.Register(() => _ = StopAsync());
        return serving;
    }
}
