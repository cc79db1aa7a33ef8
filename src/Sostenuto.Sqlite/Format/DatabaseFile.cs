using System.Buffers.Binary;
using Microsoft.Data.Sqlite;
using Sostenuto.Engine;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Format;

/// <summary>
/// This process's sole claim on a database file that is new, or ours and not too new. Taking it changes nothing in the file.
/// </summary>
internal sealed class DatabaseFile : IDisposable
{
    private const int HeaderBytes = 100;
    private const int UserVersionOffset = 60;
    private const int ApplicationIdOffset = 68;

    private readonly FileStream _lock;

    private DatabaseFile(string path, FileStream fileLock) => (Path, _lock) = (path, fileLock);

    public string Path { get; }

    public static DatabaseFile Claim(string path)
    {
        var file = new FileInfo(path);
        if (Directory.Exists(file.FullName))
        {
            throw new StartupException($"{file.FullName} is a folder. The database must be a file.");
        }

        if (file.Directory is not { Exists: true }) throw new StartupException($"The folder for {file.FullName} does not exist.");

        var target = RealPath(file);
        var claim = new DatabaseFile(target, Lock(target));
        try
        {
            Inspect(target);
            return claim;
        }
        catch
        {
            claim.Dispose();
            throw;
        }
    }

    /// <summary>Two names for one file must meet at one lock, and one write-ahead log.</summary>
    public static string RealPath(FileInfo file) =>
        file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? file.FullName;

    public void Dispose() => _lock.Dispose();

    // The lock is on a file of its own: closing any other handle on the database would drop the POSIX locks that SQLite holds.
    // The system releases it when the process dies, so a lock file that is left over means nothing.
    private static FileStream Lock(string path)
    {
        try
        {
            return new(
                $"{path}.lock",
                FileMode.OpenOrCreate,
                FileAccess.ReadWrite,
                FileShare.None,
                bufferSize: 0,
                FileOptions.DeleteOnClose);
        }
        catch (IOException failure) when (File.Exists($"{path}.lock"))
        {
            throw new StartupException($"Another Sostenuto server is using {path}.", failure);
        }
    }

    // SQLite writes to a database that it merely opens and closes, so a file that may not be ours is read by hand.
    public static void Inspect(string path)
    {
        if (new FileInfo(path) is not { Exists: true, Length: > 0 }) return;
        var header = new byte[HeaderBytes];
        using (var file = File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite))
        {
            RandomAccess.Read(file, header, 0);
        }

        if (!header.AsSpan().StartsWith("SQLite format 3\0"u8)
            || BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(ApplicationIdOffset)) != Schema.ApplicationId)
        {
            throw new StartupException($"{path} is not a Sostenuto database.");
        }

        long version = BinaryPrimitives.ReadUInt32BigEndian(header.AsSpan(UserVersionOffset));
        if (version <= Schema.Version && File.Exists($"{path}-wal"))
        {
            // After a crash, the latest header may be in the write-ahead log only.
            using var connection = new Connection(path, SqliteOpenMode.ReadOnly);
            version = Schema.StoredVersion(connection);
        }

        if (version < Schema.OldestVersion)
        {
            throw new StartupException(
                $"{path} was written by a development build of Sostenuto: its format, version {version}, cannot be upgraded.");
        }

        if (version > Schema.Version)
        {
            throw new StartupException(
                $"{path} was written by a newer Sostenuto: " +
                $"its format is version {version}, and this one reads up to {Schema.Version}.");
        }
    }
}
