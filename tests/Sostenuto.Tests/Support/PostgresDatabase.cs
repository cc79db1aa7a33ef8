using System.Collections.Concurrent;
using System.Globalization;
using Npgsql;
using Sostenuto.Postgres;
using Sostenuto.Postgres.Format;

namespace Sostenuto.Tests.Support;

/// <summary>A database on the shared PostgreSQL. Making one is slow, so each is emptied and given to the next test.</summary>
internal sealed class PostgresDatabase : TestDatabase
{
    public const string OtherSessions =
        "FROM pg_stat_activity WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid()";

    private const string DeleteRows = """
        DO $$ DECLARE name text; BEGIN
            FOR name IN SELECT relname FROM pg_class WHERE relnamespace = to_regnamespace('sostenuto') AND relkind = 'r' LOOP
                EXECUTE CASE name
                    WHEN 'shards' THEN 'UPDATE shards SET epoch = 0, owner = '''''
                    WHEN 'cluster' THEN 'UPDATE cluster SET id = gen_random_uuid(), members_version = 0, namespaces_version = 0'
                    ELSE 'DELETE FROM ' || name END;
            END LOOP;
        END $$
        """;

    private static readonly ConcurrentBag<PostgresDatabase> Unused = [];

    private readonly Lock _using = new();
    private readonly NpgsqlConnection _connection;
    private bool _mayBeAltered;

    private PostgresDatabase(string url)
    {
        Url = url;
        _connection = Connect(url);
    }

    public string Url { get; }

    public override string Location => Url;

    /// <summary>Skips the test if PostgreSQL is not installed.</summary>
    public static async Task<PostgresDatabase> NewAsync()
    {
        Assert.SkipWhen(PostgresServer.Missing is not null, PostgresServer.Missing ?? "");
        return Unused.TryTake(out var unused) ? unused : new(await (await PostgresServer.SharedAsync()).NewDatabaseAsync());
    }

    /// <summary>A session of the test's own, which finds our tables without their schema.</summary>
    public static NpgsqlConnection Connect(string url)
    {
        var settings = PostgresAddress.Parse(url).ToSettings();
        (settings.Pooling, settings.SearchPath, settings.GssEncryptionMode) = (false, "sostenuto", GssEncryptionMode.Disable);
        (settings.Timeout, settings.CommandTimeout) = (60, 120);
        var connection = new NpgsqlConnection(settings.ConnectionString);
        connection.Open();
        return connection;
    }

    public override PostgresStore Open() => PostgresStore.Open(PostgresAddress.Parse(Url));

    /// <summary>The next test to get this database will have its schema made anew.</summary>
    public void MarkAltered() => _mayBeAltered = true;

    public override void Run(string sql)
    {
        MarkAltered();
        Use(sql, command => command.ExecuteNonQuery());
    }

    /// <summary>Leaves the database as if no store had ever been opened on it.</summary>
    public void DropSchema() => Run("DROP SCHEMA IF EXISTS sostenuto CASCADE");

    public override long Number(string sql) =>
        Use(sql, command => Convert.ToInt64(command.ExecuteScalar(), CultureInfo.InvariantCulture));

    public override IReadOnlyList<(string WorkflowId, Guid RunId)> Runs() =>
        Use("SELECT workflow_id, run_id FROM runs WHERE kind = 0", command =>
        {
            using var rows = command.ExecuteReader();
            var runs = new List<(string, Guid)>();
            while (rows.Read()) runs.Add((rows.Text(0), rows.GetGuid(1)));
            return runs;
        });

    public override string Literal(params byte[] bytes) => $@"'\x{Convert.ToHexString(bytes)}'";

    public override void Dispose()
    {
        Number($"SELECT count(pg_terminate_backend(pid)) {OtherSessions}");
        if (_mayBeAltered) DropSchema();
        else Run(DeleteRows);
        _mayBeAltered = false;
        Unused.Add(this);
    }

    private T Use<T>(string sql, Func<NpgsqlCommand, T> use)
    {
        lock (_using)
        {
            using var command = new NpgsqlCommand(sql, _connection);
            return use(command);
        }
    }
}
