using Sostenuto.Cluster;
using Sostenuto.Core.Features;
using Sostenuto.Engine.Settings;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Tests.Clusters;

/// <summary>Gives each test a database on which to start nodes. Workflows have a clock that moves only when told to.</summary>
public abstract class ClusterTest : IAsyncLifetime
{
    private readonly List<TestNode> _nodes = [];
    private PostgresDatabase _database;

    internal PostgresDatabase Database => _database;

    internal RecordedLog Log { get; } = new();

    /// <summary>By default no node dies, and nothing is learned from a heartbeat before the test is over.</summary>
    internal ClusterPlan Plan { get; set; } = new() { Beat = TimeSpan.FromMinutes(5) };

    /// <summary>What the next node to join says that it can handle. Fewer stand in for an older release.</summary>
    internal IReadOnlyList<string> Features { get; set; } = Feature.AllNames;

    protected TestClock Clock { get; } = new();

    public async ValueTask InitializeAsync() => _database = await PostgresDatabase.NewAsync();

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        await Task.WhenAll(_nodes.Select(node => node.DisposeAsync().AsTask()));
        _database?.Dispose();
    }

    internal Task<TestNode> JoinAsync(params string[] settings) =>
        JoinAsync(Plan with { Listening = Ports.Loopback() }, settings);

    internal async Task<TestNode> JoinAsync(ClusterPlan cluster, params string[] settings)
    {
        var plan = new ServerPlan { Settings = SettingsReader.ReadFlags(settings).Values, Clock = Clock, Logging = Log };
        var node = await TestNode.StartAsync(_database, plan with { Features = Features }, cluster);
        _nodes.Add(node);
        return node;
    }
}
