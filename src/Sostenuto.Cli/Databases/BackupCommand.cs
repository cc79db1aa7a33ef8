using Sostenuto.Cli.Serving;
using Sostenuto.Postgres;
using Sostenuto.Sqlite.Snapshots;

namespace Sostenuto.Cli.Databases;

internal static class BackupCommand
{
    public static Command Create()
    {
        var target = new Argument<string>("file") { Description = "The copy. It must not exist yet." };
        var command = new Command("backup", "Copy a SQLite database as it is at one moment, while its server runs.") { target };
        var (database, output) = (new DatabaseFlag(command, "The SQLite file."), new OutputFlag(command));
        command.SetAction(async (parsed, stop) =>
        {
            if (PostgresAddress.Recognises(database.In(parsed)))
            {
                throw RefusalException.Invalid("This copies a SQLite file. For PostgreSQL, use pg_dump or pg_basebackup.");
            }

            var path = Database.PathOf(parsed.GetRequiredValue(target));

            // Ctrl+C is caught only once this method has returned its task, and a copy that is cut off must be removed.
            await Task.Run(() => Copy(Database.PathOf(database.In(parsed)), path, stop), stop);
            var bytes = new FileInfo(path).Length;
            output.For(parsed).Say(new { File = path, Bytes = bytes }, $"Wrote {path}, {Words.Bytes(bytes)}.");
        });
        return command;
    }

    private static void Copy(string database, string target, CancellationToken stop)
    {
        using var source = Snapshot.Take(database);
        using var progress = new ProgressLine("Copying");
        Backup.Write(source, target, (done, total) =>
        {
            stop.ThrowIfCancellationRequested();
            progress.Report(done, total);
        });
    }
}
