using Sostenuto.Tests.Replication.Sites;

namespace Sostenuto.Tests.Upgrades;

/// <summary>Builds the releases before the first test begins, so that the build does not count as a hang of that test.</summary>
public sealed class BuiltReleases : IAsyncLifetime
{
    public async ValueTask InitializeAsync()
    {
        foreach (var release in Release.All) await release.PrepareAsync();
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;
}

/// <summary>
/// Starts real servers of any release, and disposes of them and their databases. These tests take turns, because each has
/// several processes that compile as they start.
/// </summary>
[Collection(nameof(UpgradeTest))]
public abstract class UpgradeTest : IClassFixture<BuiltReleases>, IAsyncDisposable
{
    private readonly List<ReleaseSite> _sites = [];
    private readonly List<TestDatabase> _databases = [];

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        await Task.WhenAll(_sites.Select(site => site.StopWorkersAsync()));
        foreach (var site in _sites) await site.DisposeAsync();
        foreach (var database in _databases) database.Dispose();
    }

    internal static async Task VerifyAsync(string program, string database) =>
        Assert.Contains("no problems", await new CommandLine { Program = program }.SucceedsAsync("verify", "--db", database));

    /// <summary>Returns what --db takes. The first server to open it creates its tables, in the format of its release.</summary>
    internal async Task<string> NewDatabaseAsync(bool onPostgres)
    {
        TestDatabase database = onPostgres ? await PostgresDatabase.NewAsync() : new SqliteDatabase();
        _databases.Add(database);
        if (onPostgres) database.Run("DROP SCHEMA IF EXISTS sostenuto CASCADE");
        return database.Location;
    }

    internal async Task<ReleaseSite> StartAsync(string program, string database, string name = "east", int initialVersion = 1)
    {
        var site = new ReleaseSite(name, initialVersion, database) { Program = program };
        _sites.Add(site);
        await site.StartAsync();
        return site;
    }

    /// <summary>Two clusters that share the default namespace, which is active in the first.</summary>
    internal async Task<(ReleaseSite East, ReleaseSite West)> PairAsync(string east, string west, bool westOnPostgres = false)
    {
        var (eastDatabase, westDatabase) = (await NewDatabaseAsync(onPostgres: false), await NewDatabaseAsync(westOnPostgres));
        var sites = await Task.WhenAll(StartAsync(east, eastDatabase), StartAsync(west, westDatabase, "west", 2));
        await SitesTest.ShareAsync(sites);
        return (sites[0], sites[1]);
    }
}
