using System.Data;
using Sostenuto.Postgres.Connections;

namespace Sostenuto.Postgres.Format;

/// <summary>The stored format. To change it, append a migration; one that has been released is never edited.</summary>
internal static class Schema
{
    // From the catalog's tables and not its cache, which may not yet know what another node has just made.
    private const string Contents = """
        SELECT ARRAY(SELECT relname::text FROM pg_class WHERE relnamespace = schema.oid AND relkind = 'r')
        FROM pg_namespace schema WHERE nspname = 'sostenuto'
        """;

    private static readonly string[][] Migrations =
        [["Tables.sql", "Locks.sql", "Writes.sql"], ["Replication.sql"], ["Keys.sql"], ["Search.sql"]];

    public static int Version => Migrations.Length;

    /// <summary>Brings an empty or older database to the current version, all or nothing.</summary>
    /// <exception cref="NotSupportedException">The schema is not ours, or is too new. It has not been touched.</exception>
    public static async Task<bool> MigrateAsync(Session session)
    {
        if (await StoredVersionAsync(session) == Version) return false;
        return await StalledSessions.OutlastAsync(
            session, _ => session.InTransactionAsync(IsolationLevel.ReadCommitted, () => ApplyAsync(session)), endsReaders: true);
    }

    private static async Task<bool> ApplyAsync(Session session)
    {
        await session.RunScriptAsync($"SET LOCAL statement_timeout = 0; SELECT pg_advisory_xact_lock({AdvisoryLocks.Format}, 0)");
        var stored = await StoredVersionAsync(session);
        if (stored == Version) return false;

        // Not IF NOT EXISTS, which needs the right to create a schema even if an administrator has made it for us.
        if (stored is null) await session.RunScriptAsync("CREATE SCHEMA sostenuto");
        foreach (var file in Migrations[(stored ?? 0)..].SelectMany(files => files)) await session.RunScriptAsync(Read(file));
        await session.RunScriptAsync($"UPDATE cluster SET format = {Version}");
        return true;
    }

    /// <summary>Null if there is no schema, and zero if it is empty.</summary>
    public static async Task<int?> StoredVersionAsync(Session session)
    {
        var found = await new Sql(Contents) { IsPrepared = false }.ReadAsync(session, row => row.GetFieldValue<string[]>(0));
        if (found is not [var tables]) return null;
        if (tables.Length == 0) return 0;
        if (!tables.Contains("cluster")) throw new NotSupportedException("its schema sostenuto holds tables of another program");

        var version = await new Sql("SELECT format FROM sostenuto.cluster") { IsPrepared = false }.ReadValueAsync<int>(session);
        return version <= Version
            ? version
            : throw new NotSupportedException(
                $"it was written by a newer Sostenuto: its format is version {version}, and this one reads up to {Version}");
    }

    private static string Read(string file)
    {
        using var text = new StreamReader(
            typeof(Schema).Assembly.GetManifestResourceStream(file) ?? throw new FileNotFoundException(null, file));
        return text.ReadToEnd();
    }
}
