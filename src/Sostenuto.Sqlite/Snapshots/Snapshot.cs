using Microsoft.Data.Sqlite;
using Sostenuto.Engine;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;
using Sostenuto.Sqlite.Format;
using SQLitePCL;

namespace Sostenuto.Sqlite.Snapshots;

/// <summary>A database file as it was at one commit, while its server, in another process, goes on writing.</summary>
internal sealed class Snapshot : IDisposable
{
    private readonly Connection _connection;

    private Snapshot(string path, Connection connection) => (Path, _connection) = (path, connection);

    public string Path { get; }

    /// <exception cref="StartupException">The file is missing, or is not one that this version reads.</exception>
    public static Snapshot Take(string name)
    {
        Connection? connection = null;
        try
        {
            if (!File.Exists(name)) throw new StartupException($"There is no database file {System.IO.Path.GetFullPath(name)}.");
            var path = DatabaseFile.RealPath(new(name));
            if (new FileInfo(path).Length == 0) throw new StartupException($"{path} is empty.");
            DatabaseFile.Inspect(path);

            // To read a stopped server's file, SQLite makes an empty log, which only a connection that may write removes again.
            connection = new(path, File.Exists($"{path}-wal") ? SqliteOpenMode.ReadOnly : SqliteOpenMode.ReadWrite);
            connection.RunScript("PRAGMA query_only = ON; BEGIN; SELECT count(*) FROM sqlite_schema;");
            return new(path, connection);
        }
        catch (Exception failure)
            when (failure is SqliteException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            connection?.Dispose();
            throw IsDamage(failure)
                ? new InvalidDataException(failure.Message, failure)
                : new StartupException($"The database {name} cannot be opened: {failure.Message}", failure);
        }
    }

    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    public T Read<T>(Func<Connection, T> read)
    {
        try
        {
            return read(_connection);
        }
        catch (Exception failure) when (failure is SqliteException or ArgumentException)
        {
            // Our own statements can be in error only for a table that is gone, and a value be refused only if it is no id.
            throw IsDamage(failure) || failure is ArgumentException or SqliteException { SqliteErrorCode: raw.SQLITE_ERROR }
                ? new InvalidDataException(failure.Message, failure)
                : new StoreUnavailableException($"The database {Path} cannot be read: {failure.Message}", failure);
        }
    }

    public void Dispose() => _connection.Dispose();

    private static bool IsDamage(Exception failure) =>
        failure is SqliteException { SqliteErrorCode: raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB };
}
