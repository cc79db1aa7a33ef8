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
        command.SetAction((parsed, stop) =>
        {
            if (PostgresAddress.Recognises(database.In(parsed)))
            {
                throw RefusalException.Invalid("This copies a SQLite file. For PostgreSQL, use pg_dump or pg_basebackup.");
            }

            var path = Database.PathOf(parsed.GetRequiredValue(target));
            using (var source = Snapshot.Take(Database.PathOf(database.In(parsed))))
            using (var progress = new ProgressLine("Copying"))
            {
                Backup.Write(source, path, (done, total) =>
                {
                    stop.ThrowIfCancellationRequested();
                    progress.Report(done, total);
                });
            }

            var bytes = new FileInfo(path).Length;
            output.For(parsed).Say(new { File = path, Bytes = bytes }, $"Wrote {path}, {Words.Bytes(bytes)}.");
            return Task.CompletedTask;
        });
        return command;
    }
}
