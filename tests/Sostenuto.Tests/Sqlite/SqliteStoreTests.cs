using Sostenuto.Sqlite;

namespace Sostenuto.Tests.Sqlite;

public sealed class SqliteStoreTests
{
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
