namespace Sostenuto.Postgres.Connections;

/// <summary>A node's connections, in a pool for each kind of work so that no kind waits behind another.</summary>
internal sealed class Database : IDisposable
{
    public const int FewestConnections = 5;

    private const int DefaultConnections = 16;

    private readonly List<Pool> _pools = [];

    public Database(PostgresAddress address)
    {
        var settings = address.ToSettings();
        var total = settings.ShouldSerialize("Maximum Pool Size") ? settings.MaxPoolSize : DefaultConnections;
        var (cluster, scans) = (total < DefaultConnections ? 2 : 3, total / 4);
        Commits = Add(new("commits", 1, TimeSpan.FromSeconds(15)));
        Cluster = Add(new("cluster", cluster, TimeSpan.FromSeconds(3)));
        Scans = Add(new("scans", scans, TimeSpan.FromSeconds(60), PlansAfresh: true));
        Steps = Add(new("steps", total - 1 - cluster - scans, TimeSpan.FromSeconds(10)));

        // What has ended one connection has most likely ended them all.
        Pool Add(PoolPlan plan)
        {
            _pools.Add(new(address, plan, onConnectionLost: () => _pools.ForEach(pool => pool.Clear())));
            return _pools[^1];
        }
    }

    public Pool Commits { get; }

    public Pool Cluster { get; }

    /// <summary>For reads that may be long.</summary>
    public Pool Scans { get; }

    public Pool Steps { get; }

    public void Dispose() => _pools.ForEach(pool => pool.Dispose());
}
