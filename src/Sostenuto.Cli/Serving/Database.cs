using Sostenuto.Cluster;
using Sostenuto.Engine;
using Sostenuto.Engine.Storage;
using Sostenuto.Postgres;
using Sostenuto.Server.Hosting;
using Sostenuto.Sqlite;

namespace Sostenuto.Cli.Serving;

/// <summary>Where a server stores: what that adds to its plan, and the line that tells the operator of it.</summary>
internal sealed record Database(Func<ServerPlan, ServerPlan> Complete, string Description)
{
    public static Database InMemory { get; } = new(plan => plan, "It stores in memory: everything is lost when it stops");

    public static Database OnFile(string name)
    {
        var path = PathOf(name);
        return new(plan => plan with { OpenStore = () => SqliteStore.Open(path) }, $"It stores in {path}");
    }

    /// <exception cref="StartupException">The name is not that of a file.</exception>
    public static string PathOf(string name)
    {
        if (string.IsNullOrWhiteSpace(name)) throw new StartupException("The name of the database file is empty.");

        // Not repeated in the messages: it may hold a password.
        if (PostgresAddress.Recognises(name)) throw new StartupException("For PostgreSQL, run 'sostenuto server start --db'.");
        if (name.Contains("://", StringComparison.Ordinal))
        {
            throw new StartupException("The database must be the path of a SQLite file, or a URL that begins with postgres://.");
        }

        if (name == ":memory:")
        {
            throw new StartupException("For a server in memory, run 'sostenuto server start-dev' without a file.");
        }

        return Path.GetFullPath(name);
    }

    public static Database OnPostgres(PostgresAddress address, ClusterPlan cluster) => new(
        plan => plan with
        {
            OpenStore = () => PostgresStore.Open(address),
            OpenCluster = (store, self) => new ClusterNode((IClusterStore)store, cluster, self, plan.Logging),
        },
        $"It stores in {address}, as a node of the cluster there");
}
