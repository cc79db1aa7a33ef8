using System.Globalization;
using Sostenuto.Tests.Support;

namespace Sostenuto.Bench.Targets;

/// <summary>A new PostgreSQL with its default settings, for DBOS and for Sostenuto alike.</summary>
internal static class DurablePostgres
{
    private const string RequireDurability = """
        DO $$ BEGIN
            ASSERT current_setting('fsync') = 'on' AND current_setting('synchronous_commit') = 'on'
                AND current_setting('full_page_writes') = 'on', 'PostgreSQL does not commit durably.';
        END $$
        """;

    /// <summary>The measurement is given the URL of an empty database, and the id of PostgreSQL's first process.</summary>
    public static async Task<T> MeasureAsync<T>(Func<string, int, Task<T>> measure)
    {
        await using var postgres = await PostgresServer.StartAsync();
        await postgres.AdministerAsync(RequireDurability);
        var process = File.ReadLines(Path.Combine(postgres.DataFolder, "postmaster.pid")).First();
        return await measure(await postgres.NewDatabaseAsync(), int.Parse(process, CultureInfo.InvariantCulture));
    }
}
