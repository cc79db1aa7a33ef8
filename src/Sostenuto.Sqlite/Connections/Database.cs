using System.Threading.Channels;
using Microsoft.Data.Sqlite;
using Sostenuto.Engine.Storage;
using SQLitePCL;

namespace Sostenuto.Sqlite.Connections;

/// <summary>One connection that writes, and a few that read beside it. A database in memory has only the first.</summary>
internal sealed class Database : IDisposable
{
    private readonly Lock _writing = new();
    private readonly Connection _writer;
    private readonly int _readerCount;
    private readonly Channel<Connection> _idleReaders = Channel.CreateUnbounded<Connection>();
    private readonly SemaphoreSlim _scanners;
    private bool _disposed;

    public Database(Connection writer, IReadOnlyList<Connection> readers)
    {
        (_writer, _readerCount, _scanners) = (writer, readers.Count, new(Math.Max(readers.Count / 2, 1)));
        foreach (var reader in readers) _idleReaders.Writer.TryWrite(reader);
    }

    public T Write<T>(Func<Connection, T> work) => UseWriter(writes: true, work);

    /// <summary>All of the work sees one snapshot.</summary>
    public async ValueTask<T> ReadAsync<T>(Func<Connection, T> work)
    {
        if (_readerCount == 0) return UseWriter(writes: false, work);
        Connection? reader;
        while (!_idleReaders.Reader.TryRead(out reader))
        {
            if (!await _idleReaders.Reader.WaitToReadAsync()) throw Closed();
        }

        try
        {
            return Transact(reader, writes: false, work);
        }
        finally
        {
            if (!_idleReaders.Writer.TryWrite(reader)) reader.Dispose();
        }
    }

    /// <summary>A read that may be long. Such reads get half of the connections, so that steps never wait for them.</summary>
    public async ValueTask<T> ScanAsync<T>(Func<Connection, T> work)
    {
        await _scanners.WaitAsync();
        try
        {
            return await ReadAsync(work);
        }
        finally
        {
            _scanners.Release();
        }
    }

    public void Dispose()
    {
        _idleReaders.Writer.TryComplete();
        while (_idleReaders.Reader.TryRead(out var reader)) reader.Dispose();
        // The writer closes last, because the last connection folds the write-ahead log into the file.
        lock (_writing)
        {
            _disposed = true;
            _writer.Dispose();
        }
    }

    private static StoreUnavailableException Closed() => new("The database is closed.");

    private static T Transact<T>(Connection connection, bool writes, Func<Connection, T> work)
    {
        try
        {
            return connection.InTransaction(writes, work);
        }
        catch (SqliteException failure) when (failure.SqliteErrorCode == raw.SQLITE_CORRUPT)
        {
            throw new InvalidDataException(failure.Message, failure);
        }
        catch (SqliteException failure) when (failure.SqliteErrorCode is not (raw.SQLITE_CONSTRAINT or raw.SQLITE_TOOBIG))
        {
            // The codes left out are about the rows in hand. Any other is about the database as a whole.
            throw new StoreUnavailableException($"The database is unavailable: {failure.Message}", failure);
        }
    }

    private T UseWriter<T>(bool writes, Func<Connection, T> work)
    {
        lock (_writing) return _disposed ? throw Closed() : Transact(_writer, writes, work);
    }
}
