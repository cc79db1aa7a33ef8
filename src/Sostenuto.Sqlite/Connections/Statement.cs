using Microsoft.Data.Sqlite;
using Sostenuto.Core.Runs;
using SQLitePCL;

namespace Sostenuto.Sqlite.Connections;

/// <summary>
/// One use of a prepared statement, with parameters bound in order. It goes below ADO.NET, whose commands
/// box each value and look it up by name, because the one committing thread bounds the server's rate.
/// </summary>
internal readonly struct Statement(sqlite3 connection, sqlite3_stmt statement, int bound = 0) : IDisposable
{
    public Statement With(long value) => Bound(raw.sqlite3_bind_int64(statement, bound + 1, value));

    public Statement With(double value) => Bound(raw.sqlite3_bind_double(statement, bound + 1, value));

    public Statement With(string value) => Bound(raw.sqlite3_bind_text(statement, bound + 1, value));

    public Statement With(ReadOnlySpan<byte> value) =>
        Bound(value.IsEmpty
            ? raw.sqlite3_bind_zeroblob(statement, bound + 1, 0)
            : raw.sqlite3_bind_blob(statement, bound + 1, value));

    /// <summary>Big-endian, so that SQLite orders ids as .NET does.</summary>
    public Statement With(Guid value)
    {
        Span<byte> bytes = stackalloc byte[16];
        value.TryWriteBytes(bytes, bigEndian: true, out _);
        return With(bytes);
    }

    /// <summary>For a value whose type is known only at run time.</summary>
    public Statement WithAny(object? value) => value switch
    {
        null => Bound(raw.sqlite3_bind_null(statement, bound + 1)),
        long number => With(number),
        double real => With(real),
        string text => With(text),
        Guid id => With(id),
        _ => throw new ArgumentException($"A {value.GetType()} cannot be bound.", nameof(value)),
    };

    /// <summary>Binds three parameters: the namespace, the id and the kind.</summary>
    public Statement With(WorkflowKey key) => With(key.NamespaceId).With(key.WorkflowId).With((int)key.Kind);

    /// <summary>Runs the statement to its end and returns how many rows it changed.</summary>
    public int Execute()
    {
        using (this)
        {
            Next();
            return raw.sqlite3_changes(connection);
        }
    }

    public List<T> ReadAll<T>(Func<Statement, T> read)
    {
        using (this)
        {
            var rows = new List<T>();
            while (Next()) rows.Add(read(this));
            return rows;
        }
    }

    public bool Next()
    {
        var result = raw.sqlite3_step(statement);
        SqliteException.ThrowExceptionForRC(result, connection);
        return result == raw.SQLITE_ROW;
    }

    public bool IsNull(int column) => raw.sqlite3_column_type(statement, column) == raw.SQLITE_NULL;

    public long Number(int column) => raw.sqlite3_column_int64(statement, column);

    public double Real(int column) => raw.sqlite3_column_double(statement, column);

    public string Text(int column) => System.Text.Encoding.UTF8.GetString(raw.sqlite3_column_blob(statement, column));

    public byte[] Bytes(int column) => raw.sqlite3_column_blob(statement, column).ToArray();

    public Guid Id(int column) => new(raw.sqlite3_column_blob(statement, column), bigEndian: true);

    /// <summary>A long, a double, a string or null.</summary>
    public object? Any(int column) => raw.sqlite3_column_type(statement, column) switch
    {
        raw.SQLITE_NULL => null,
        raw.SQLITE_INTEGER => Number(column),
        raw.SQLITE_FLOAT => Real(column),
        _ => Text(column),
    };

    public void Dispose() => raw.sqlite3_reset(statement);

    private Statement Bound(int result)
    {
        SqliteException.ThrowExceptionForRC(result, connection);
        return new(connection, statement, bound + 1);
    }
}
