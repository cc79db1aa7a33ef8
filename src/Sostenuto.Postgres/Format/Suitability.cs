using Sostenuto.Postgres.Connections;

namespace Sostenuto.Postgres.Format;

/// <summary>What a database must be for a node to start on it.</summary>
internal static class Suitability
{
    private const int OldestMajorVersion = 15;

    private const string Facts = """
        SELECT current_setting('server_version_num')::integer / 10000, current_setting('server_encoding'),
            pg_is_in_recovery(), current_setting('transaction_read_only')::boolean
        """;

    private const string Forbidden = """
        SELECT relname::text FROM pg_class, unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE']) privilege
        WHERE relnamespace = 'sostenuto'::regnamespace AND relkind = 'r' AND NOT has_table_privilege(oid, privilege) LIMIT 1
        """;

    /// <exception cref="NotSupportedException">Says why the database will not do.</exception>
    public static async Task<bool> CheckServerAsync(Session session)
    {
        var objections = await new Sql(Facts) { IsPrepared = false }.ReadAsync(
            session, row => Objection(row.GetInt32(0), row.GetString(1), row.GetBoolean(2), row.GetBoolean(3)));
        return objections[0] is { } objection ? throw new NotSupportedException(objection) : true;
    }

    /// <inheritdoc cref="CheckServerAsync"/>
    public static async Task CheckPrivilegesAsync(Session session)
    {
        if (await new Sql(Forbidden) { IsPrepared = false }.ReadAsync(session, row => row.GetString(0)) is [var table])
        {
            throw new NotSupportedException($"permission denied to read and write the table sostenuto.{table}");
        }
    }

    public static string? Objection(int majorVersion, string encoding, bool isStandby, bool isReadOnly) =>
        majorVersion < OldestMajorVersion ? $"it is PostgreSQL {majorVersion}, and {OldestMajorVersion} or later is needed"
        : encoding != "UTF8" ? $"its encoding is {encoding}, and UTF8 is needed"
        : isStandby ? "it is a read-only standby, and the primary is needed"
        : isReadOnly ? "it is read-only, because default_transaction_read_only is on"
        : null;
}
