using Sostenuto.Sqlite;

namespace Sostenuto.Tests.Sqlite;

public sealed class SqliteStoreTests
{
    [Fact]
    public async Task A_file_of_format_5_keeps_its_namespaces_and_gains_api_keys()
    {
        using var database = new SqliteDatabase();
        using (var old = database.Open())
        {
            await old.WriteNamespaceAsync(Guid.NewGuid(), "shop", [7], previous: null);
            database.Run($"{SqliteDatabase.DropLaterIndexes} DROP TABLE api_keys; PRAGMA user_version = 5");
        }

        using var store = database.Open();
        Assert.True(await store.Keys.AddAsync("key", [1]));
        Assert.Equal([[7]], await store.ReadNamespacesAsync());
    }

    [Fact]
    public void Every_commit_is_synced_to_a_write_ahead_log()
    {
        const int Full = 2;
        using var folder = new TempFolder();
        using var store = SqliteStore.Open(folder.Database);

        Assert.Equal(Full, store.Database.Write(db => db.ReadNumber("PRAGMA synchronous")));
        Assert.Equal(["wal"], store.Database.Write(db => db.Prepare("PRAGMA journal_mode").ReadAll(row => row.Text(0))));
    }
}
