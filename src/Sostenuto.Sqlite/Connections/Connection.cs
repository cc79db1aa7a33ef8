using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Sostenuto.Sqlite.Connections;

/// <summary>One SQLite connection with its prepared statements. For one thread at a time.</summary>
internal sealed class Connection : IDisposable
{
    private readonly sqlite3 _handle;

    // The SQL is always a literal, so its identity is a cheaper key than its text.
    private readonly Dictionary<string, sqlite3_stmt> _prepared = new(ReferenceEqualityComparer.Instance);

    // This has Microsoft.Data.Sqlite load the library, as it does for the application's own connections.
    static Connection() => new SqliteConnection().Dispose();

    public Connection(string dataSource, SqliteOpenMode mode)
    {
        // Opened below ADO.NET, which would have SQLite take a mutex for each value that is bound or read.
        var flags = raw.SQLITE_OPEN_NOMUTEX | mode switch
        {
            SqliteOpenMode.ReadOnly => raw.SQLITE_OPEN_READONLY,
            SqliteOpenMode.ReadWrite => raw.SQLITE_OPEN_READWRITE,
            _ => raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE,
        };
        if (raw.sqlite3_open_v2(dataSource, out _handle, flags, vfs: null) is not 0 and var failure)
        {
            using (_handle) SqliteException.ThrowExceptionForRC(failure, _handle);
        }

        // Only another program, such as a backup, can make us wait.
        raw.sqlite3_busy_timeout(_handle, 5_000);
    }

    /// <summary>Runs statements that have no parameters, without keeping them prepared.</summary>
    public void RunScript(string sql) => SqliteException.ThrowExceptionForRC(raw.sqlite3_exec(_handle, sql), _handle);

    public Statement Prepare(string sql)
    {
        if (!_prepared.TryGetValue(sql, out var statement))
        {
            SqliteException.ThrowExceptionForRC(raw.sqlite3_prepare_v2(_handle, sql, out statement), _handle);
            _prepared[sql] = statement;
        }

        return new(_handle, statement);
    }

    /// <summary>Runs generated SQL, which is too various to keep prepared.</summary>
    public List<T> ReadOnce<T>(string sql, IEnumerable<object?> parameters, Func<Statement, T> read)
    {
        var result = raw.sqlite3_prepare_v2(_handle, sql, out var statement);
        using (statement)
        {
            SqliteException.ThrowExceptionForRC(result, _handle);
            return parameters.Aggregate(new Statement(_handle, statement), (query, value) => query.WithAny(value)).ReadAll(read);
        }
    }

    public long ReadNumber(string sql)
    {
        using var query = Prepare(sql);
        return query.Next() ? query.Number(0) : throw new InvalidOperationException($"No row for: {sql}");
    }

    public T InTransaction<T>(bool writes, Func<Connection, T> work)
    {
        Prepare(writes ? "BEGIN IMMEDIATE" : "BEGIN").Execute();
        try
        {
            var result = work(this);
            Prepare("COMMIT").Execute();
            return result;
        }
        finally
        {
            // After some errors, a full disk among them, SQLite has already rolled back by itself.
            if (raw.sqlite3_get_autocommit(_handle) == 0) Prepare("ROLLBACK").Execute();
        }
    }

    /// <summary>Within a transaction, so that other connections' commits do not make the copy begin again.</summary>
    public void CopyTo(Connection target, Action<long, long> progress)
    {
        const int PagesPerStep = 1_000;
        using var backup = raw.sqlite3_backup_init(target._handle, "main", _handle, "main");
        if (backup.IsInvalid) SqliteException.ThrowExceptionForRC(raw.sqlite3_errcode(target._handle), target._handle);
        for (var result = raw.SQLITE_OK; result != raw.SQLITE_DONE;)
        {
            result = raw.sqlite3_backup_step(backup, PagesPerStep);
            SqliteException.ThrowExceptionForRC(result, db: null);
            var pages = raw.sqlite3_backup_pagecount(backup);
            progress(pages - raw.sqlite3_backup_remaining(backup), pages);
        }
    }

    public void Dispose()
    {
        foreach (var statement in _prepared.Values) statement.Dispose();
        _handle.Dispose();
    }
}
