using Microsoft.Data.Sqlite;
using Sostenuto.Sqlite;

namespace Sostenuto.Tests.Cli;

public sealed class StartupFaultTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    private static SqliteConnection Run(string path, string sql)
    {
        var connection = new SqliteConnection($"Data Source={path};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        command.ExecuteNonQuery();
        return connection;
    }

    // The shared-memory file is only an index of the log, which any reader may rebuild.
    private string[] Contents() =>
    [
        .. Directory.GetFiles(_folder.Path).Where(file => !file.EndsWith("-shm", StringComparison.Ordinal)).Order()
            .Select(file => $"{file} {new FileInfo(file).Length} {File.GetLastWriteTimeUtc(file).Ticks}"),
    ];

    private async Task AssertRefusedAsync(string cause, params string[] flags)
    {
        var before = Contents();
        using var server = new ChildProcess(Programs.Server, ["server", "start", .. flags], _folder.Path);
        Assert.NotEqual(0, await server.ExitCodeAsync());
        Assert.Contains(cause, Assert.Single(server.Errors.Split('\n')));
        Assert.Equal("", server.Output);
        Assert.Equal(before, Contents());
    }

    private Task AssertFileRefusedAsync(string cause) => AssertRefusedAsync(cause, "--port", "0", "--db", _folder.Database);

    [ServerFact]
    public async Task A_port_in_use()
    {
        using var first = await Programs.ServeAsync("start-dev", "--port", "0");
        var address = await first.AddressAsync();
        await AssertRefusedAsync($"Cannot listen on {address}: the port is already in use.", "--port", address.Split(':')[1]);
    }

    [ServerFact]
    public async Task A_second_server_on_the_same_file_by_any_name()
    {
        using var first = await Programs.ServeAsync("start", "--port", "0", "--db", _folder.Database);
        await AssertFileRefusedAsync("Another Sostenuto server is using");
        if (OperatingSystem.IsWindows()) return;

        File.CreateSymbolicLink(_folder.File("alias.db"), _folder.Database);
        await AssertRefusedAsync("Another Sostenuto server is using", "--port", "0", "--db", "alias.db");
    }

    [ServerFact]
    public async Task A_file_that_is_no_database()
    {
        await File.WriteAllTextAsync(_folder.Database, "Dear diary");
        await AssertFileRefusedAsync("is not a Sostenuto database");
    }

    [ServerFact]
    public async Task Another_programs_database()
    {
        Run(_folder.Database, "PRAGMA journal_mode = WAL; CREATE TABLE recipes (name)").Dispose();
        await AssertFileRefusedAsync("is not a Sostenuto database");
    }

    [ServerTheory]
    [InlineData("shards")]
    [InlineData("namespaces")]
    public async Task A_damaged_database(string table)
    {
        long offset;
        using (var store = SqliteStore.Open(_folder.Database))
        {
            offset = store.Database.Write(db =>
                (db.ReadNumber($"SELECT rootpage FROM sqlite_schema WHERE name = '{table}'") - 1)
                * db.ReadNumber("PRAGMA page_size"));
        }

        using (var file = File.OpenHandle(_folder.Database, FileMode.Open, FileAccess.Write))
        {
            RandomAccess.Write(file, "overwritten"u8, offset);
        }

        await AssertFileRefusedAsync("The database is damaged");
    }

    [ServerFact]
    public async Task A_database_of_the_format_that_was_never_released()
    {
        SqliteStore.Open(_folder.Database).Dispose();
        Run(_folder.Database, "PRAGMA user_version = 1").Dispose();
        await AssertFileRefusedAsync("version 1, cannot be upgraded");
    }

    [ServerFact]
    public async Task A_newer_database()
    {
        SqliteStore.Open(_folder.Database).Dispose();
        Run(_folder.Database, "PRAGMA user_version = 999").Dispose();
        await AssertFileRefusedAsync("written by a newer Sostenuto: its format is version 999");
    }

    [ServerFact]
    public async Task A_newer_database_whose_server_crashed_before_a_checkpoint()
    {
        using var elsewhere = new TempFolder();
        SqliteStore.Open(elsewhere.Database).Dispose();
        using (Run(elsewhere.Database, "PRAGMA user_version = 999"))
        {
            foreach (var suffix in new[] { "", "-wal" }) File.Copy(elsewhere.Database + suffix, _folder.Database + suffix);
        }

        await AssertFileRefusedAsync("written by a newer Sostenuto");
    }

    [ServerTheory]
    [InlineData("does not exist", "--db", "no/such/folder/x.db")]
    [InlineData("is a folder", "--db", ".")]
    [InlineData("begins with postgres://", "--db", "mysql://user:secret@127.0.0.1/db")]
    [InlineData("--ip must be an IP address or localhost, but is '\\u001b[2J'", "--ip", "\u001b[2J")]
    [InlineData("namespace is not set", "--namespace", "")]
    [InlineData("not of the form KEY=JSON", "--dynamic-config-value", "limit.blobSize.error")]
    [InlineData("limit.blobSize.error must be a whole number", "--dynamic-config-value", "limit.blobSize.error=2MB")]
    [InlineData("no-such.yaml cannot be read: It does not exist.", "--dynamic-config-file", "no-such.yaml")]
    [InlineData("--no-such-flag", "--no-such-flag", "1")]
    public Task A_bad_flag(string cause, string flag, string value) => AssertRefusedAsync(cause, "--port", "0", flag, value);

    [ServerFact]
    public Task A_bad_port() => AssertRefusedAsync("--port must be a number from 0 to 65535", "--port", "70000");
}
