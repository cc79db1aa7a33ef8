using Temporalio.Worker;

namespace Sostenuto.Tests.Databases;

[Collection(nameof(RunsAlone))]
public sealed class BackupTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private CommandLine Cli => new() { Folder = _folder.Path };

    public void Dispose() => _folder.Dispose();

    private static RunningWorker Work(ITemporalClient client) => new(
        client, new TemporalWorkerOptions("queue").AddWorkflow<Chore>().AddWorkflow<Counter>().AddActivity(Chore.AddOne));

    private Task<ChildProcess> ServeAsync(string file) =>
        Programs.ServeAsync("start", "-p", "0", "--headless", "--db", _folder.File(file), "--log-level", "error");

    [SlowTier]
    [ServerFact]
    public async Task A_backup_taken_under_load_passes_verify_and_its_workflows_finish_on_a_new_server()
    {
        var (started, acknowledged) = (0, 0);
        using (var server = await ServeAsync("live.db"))
        {
            var client = await TemporalClient.ConnectAsync(new(await server.AddressAsync()));
            await using var worker = Work(client);
            using var enough = new CancellationTokenSource();
            var load = Task.Run(async () =>
            {
                for (; !enough.IsCancellationRequested && started < 5_000; started++)
                {
                    var options = new WorkflowOptions($"{started}", "queue") { TaskTimeout = Seconds(3) };
                    await client.StartWorkflowAsync((Chore chore) => chore.RunAsync(started), options);
                }
            });
            await UntilAsync(async () => (await client.CountWorkflowsAsync("ExecutionStatus = 'Completed'")).Count > 5);

            acknowledged = Volatile.Read(ref started);
            await Cli.SucceedsAsync("backup", "--db", "live.db", "copy.db");
            await enough.CancelAsync();
            await load;
            Assert.Contains("no problems", await Cli.SucceedsAsync("verify", "--db", "live.db"));
        }

        Assert.Contains("no problems", await Cli.SucceedsAsync("verify", "--db", "copy.db"));
        Assert.Equal([_folder.File("copy.db")], Directory.GetFiles(_folder.Path, "copy*"));

        using var restored = await ServeAsync("copy.db");
        var again = await TemporalClient.ConnectAsync(new(await restored.AddressAsync()));
        var kept = await again.ListWorkflowsAsync("WorkflowType = 'Chore'").Select(run => int.Parse(run.Id, null)).ToListAsync();
        Assert.InRange(kept.Count, acknowledged, started - 1);
        Assert.Equal(Enumerable.Range(0, kept.Count), kept.Order());

        await using var newWorker = Work(again);
        await Parallel.ForEachAsync(kept, new ParallelOptions { MaxDegreeOfParallelism = 50 }, async (number, _) =>
        {
            var chore = again.GetWorkflowHandle<Chore, int>($"{number}");
            await chore.SignalAsync(c => c.ReleaseAsync());
            Assert.Equal(number + 3, await chore.GetResultAsync());
        });
        Assert.Equal("", restored.Errors);
    }

    [ServerFact]
    public async Task It_replaces_no_file_leaves_none_behind_and_copies_only_our_own()
    {
        Sostenuto.Sqlite.SqliteStore.Open(_folder.File("stopped.db")).Dispose();
        await File.WriteAllTextAsync(_folder.File("notes.txt"), "Mine.");

        await Cli.FailsAsync("never replaces a file", "backup", "--db", "stopped.db", "notes.txt");
        await Cli.FailsAsync("is not a Sostenuto database", "backup", "--db", "notes.txt", "copy.db");
        await Cli.FailsAsync("There is no database file", "verify", "--db", "missing.db");
        await Cli.FailsAsync("use pg_dump", "backup", "--db", "postgres://user:secret@127.0.0.1/db", "copy.db");

        Assert.Equal(["notes.txt", "stopped.db"], Directory.GetFiles(_folder.Path).Select(Path.GetFileName).Order());
        Assert.Equal("Mine.", await File.ReadAllTextAsync(_folder.File("notes.txt")));
    }

    [ServerFact]
    public async Task Verify_finds_a_file_that_is_cut_short_overwritten_or_tampered_with()
    {
        Sostenuto.Sqlite.SqliteStore.Open(_folder.Database).Dispose();
        var bytes = await File.ReadAllBytesAsync(_folder.Database);
        await File.WriteAllBytesAsync(_folder.File("short.db"), bytes[..(bytes.Length / 2)]);
        bytes.AsSpan(bytes.Length - 4096).Fill(0xff);
        await File.WriteAllBytesAsync(_folder.File("overwritten.db"), bytes);
        using var lacking = new SqliteDatabase();
        using (lacking.Open()) lacking.Run("DROP TABLE history");
        using var misnamed = new SqliteDatabase();
        using (misnamed.Open()) misnamed.Run("INSERT INTO history VALUES (x'0102', 1, 0, x'')");

        foreach (var file in (string[])["short.db", "overwritten.db", lacking.Location, misnamed.Location])
        {
            var (exitCode, output, _) = await Cli.RunAsync("verify", "--db", file);
            Assert.Equal((1, true), (exitCode, output.Contains("damaged")));
        }
    }
}
