using Microsoft.Data.Sqlite;
using Sostenuto.Engine;
using Sostenuto.Sqlite.Connections;
using Sostenuto.Sqlite.Format;

namespace Sostenuto.Sqlite.Snapshots;

/// <summary>Copies a snapshot into one new file, which gets its name only when it is whole and on disk.</summary>
internal static class Backup
{
    /// <summary>Reports the pages that are copied, and how many there are.</summary>
    /// <exception cref="StartupException">The copy could not be made. Nothing of it is left.</exception>
    public static void Write(Snapshot source, string target, Action<long, long> progress)
    {
        if (Path.Exists(target)) throw new StartupException($"{target} exists. A backup never replaces a file.");

        // SQLite would apply the log of another database to the copy.
        if (File.Exists($"{target}-wal")) throw new StartupException($"{target}-wal is left from another database. Remove it.");
        if (!Directory.Exists(Path.GetDirectoryName(target)))
        {
            throw new StartupException($"The folder for {target} does not exist.");
        }

        var partial = $"{target}.{Guid.NewGuid():N}.partial";
        try
        {
            CreateAsPrivateAs(source.Path, partial);
            Fill(partial, source, progress);
            File.Move(partial, target);
            SyncFolder(target);
        }
        catch (Exception failure) when (failure is SqliteException or IOException or UnauthorizedAccessException)
        {
            throw new StartupException($"The backup {target} cannot be written: {failure.Message}", failure);
        }
        finally
        {
            foreach (var left in new[] { partial, $"{partial}-journal" }.Where(File.Exists)) File.Delete(left);
        }
    }

    private static void CreateAsPrivateAs(string model, string path)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows()) options.UnixCreateMode = File.GetUnixFileMode(model) | UnixFileMode.UserWrite;
        new FileStream(path, options).Dispose();
    }

    private static void Fill(string path, Snapshot source, Action<long, long> progress)
    {
        using var copy = new Connection(path, SqliteOpenMode.ReadWrite);
        copy.RunScript("PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;");
        source.Read(connection => connection).CopyTo(copy, progress);

        // Without a log, it can be read where nothing can be written.
        copy.RunScript("PRAGMA journal_mode = DELETE");
    }

    /// <summary>.NET cannot sync a folder, which the new name needs. SQLite does so after a write at this level.</summary>
    private static void SyncFolder(string path)
    {
        using var copy = new Connection(path, SqliteOpenMode.ReadWrite);
        copy.RunScript($"PRAGMA synchronous = EXTRA; PRAGMA application_id = {Schema.ApplicationId};");
    }
}
