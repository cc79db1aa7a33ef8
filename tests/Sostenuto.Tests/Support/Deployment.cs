using Sostenuto.Cluster;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Storage;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Tests.Support;

/// <summary>The server that a test talks to. Its addresses and its data outlive a stop.</summary>
internal abstract class Deployment : IAsyncDisposable
{
    public const string Trait = "Deployment";

    public abstract string ClientAddress { get; }

    public virtual string WorkerAddress => ClientAddress;

    /// <summary>That of the latest start.</summary>
    public abstract WatchedStore Store { get; }

    /// <summary>Makes the one that the running test was discovered for. A plain fact has none, and gets SQLite.</summary>
    public static Task<Deployment> NewAsync() => NewAsync(
        Enum.Parse<Deployments>(TestContext.Current.TestCase.Traits.GetValueOrDefault(Trait)?.Single() ?? "Sqlite"));

    public static async Task<Deployment> NewAsync(Deployments which) => which switch
    {
        Deployments.Sqlite => new SingleNode(new SqliteDatabase()),
        Deployments.Postgres => new SingleNode(await PostgresDatabase.NewAsync()),
        Deployments.ThreeNodes => new ThreeNodes(await PostgresDatabase.NewAsync()),
        _ => throw new NotSupportedException($"There is no deployment {which}."),
    };

    /// <summary>The plan lacks an endpoint and a store.</summary>
    public abstract Task StartAsync(ServerPlan plan);

    public abstract Task StopAsync();

    /// <summary>Does what a reload of the settings file does.</summary>
    public abstract void Configure(IReadOnlyList<SettingValue> values);

    public abstract ValueTask DisposeAsync();

    /// <summary>
    /// Makes a node join the cluster in its database, as the executable does. Only the heartbeat differs: it is slow, so that no
    /// node is declared dead while a busy machine keeps it waiting.
    /// </summary>
    protected static Func<IStore, NodeStatus, ICluster> JoinCluster(ServerPlan plan) => (store, self) => new ClusterNode(
        (IClusterStore)((WatchedStore)store).Inner,
        new() { Listening = Ports.Loopback(), Beat = TimeSpan.FromSeconds(30) },
        self,
        plan.Logging);
}
