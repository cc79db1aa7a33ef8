using System.Collections.Concurrent;
using System.Globalization;
using Npgsql;
using Sostenuto.Postgres;
using Sostenuto.Postgres.Format;

namespace Sostenuto.Tests.Support;

/// <summary>A database on the shared PostgreSQL. Making one is slow, so it is emptied afterwards and given to the next test.</summary>
internal sealed class PostgresDatabase : TestDatabase
{
    private const string Empty = """
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid();
        DROP SCHEMA IF EXISTS sostenuto CASCADE
        """;

    private static readonly ConcurrentBag<PostgresDatabase> Unused = [];

    private readonly Lock _using = new();
    private readonly NpgsqlConnection _connection;

    private PostgresDatabase(string url)
    {
        Url = url;
        _connection = Connect(url);
    }

    public string Url { get; }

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

    public override void Run(string sql) => Use(sql, command => command.ExecuteNonQuery());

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
        Run(Empty);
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
