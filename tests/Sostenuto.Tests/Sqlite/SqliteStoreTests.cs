using Sostenuto.Core.Runs;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite;
using Sostenuto.Sqlite.Tables;

namespace Sostenuto.Tests.Sqlite;

public sealed class SqliteStoreTests : IDisposable
{
    private static readonly WorkflowKey Workflow = new(Guid.NewGuid(), "workflow");

    private readonly TempFolder _folder = new();
    private readonly SqliteStore _store;

    public SqliteStoreTests()
    {
        _store = SqliteStore.Open(_folder.Database);
        _store.Database.Write(db => NamespaceTable.Write(db, Workflow.NamespaceId, "default", [], previous: null));
    }

    public void Dispose()
    {
        _store.Dispose();
        _folder.Dispose();
    }

    private static StepWrite Write(Guid runId, long revision, long epoch = 0, long wakeAt = 0) =>
        new(Workflow, Shard: 7, epoch, [new(runId, revision, Head: [1], [], [], [], [], PreviousWakeAt: 0, wakeAt)]);

    [Fact]
    public void Every_commit_is_synced_to_a_write_ahead_log()
    {
        const int Full = 2;
        Assert.Equal(Full, _store.Database.Write(db => db.ReadNumber("PRAGMA synchronous")));
        Assert.Equal(["wal"], _store.Database.Write(db => db.Prepare("PRAGMA journal_mode").ReadAll(row => row.Text(0))));
    }

    [Fact]
    public async Task A_commit_is_all_or_nothing_and_a_revision_follows_only_the_one_before()
    {
        var (first, second) = (Guid.NewGuid(), Guid.NewGuid());
        _store.Commit([Write(first, revision: 1)]);
        Assert.Throws<InvalidOperationException>(() => _store.Commit([Write(second, revision: 1), Write(first, revision: 3)]));
        Assert.Null(await _store.ReadRunAsync(Workflow, second));
        Assert.Equal(first, (await _store.ReadCurrentRunAsync(Workflow)).RunId);
    }

    [Fact]
    public async Task Taking_the_shards_fences_the_earlier_epoch()
    {
        var (earlier, later) = (await _store.TakeShardsAsync(), await _store.TakeShardsAsync());
        Assert.Equal(256, later.Length);
        Assert.Throws<ShardLostException>(() => _store.Commit([Write(Guid.NewGuid(), revision: 1, earlier[7])]));
        _store.Commit([Write(Guid.NewGuid(), revision: 1, later[7])]);
    }

    [Fact]
    public async Task Wakeups_of_one_instant_are_ordered_as_the_engine_orders_them()
    {
        var keys = Enumerable.Range(0, 100).Select(_ => new WakeupKey(5, Guid.NewGuid())).ToList();
        _store.Commit([.. keys.Select(key => Write(key.RunId, revision: 1, wakeAt: key.DueAt))]);
        keys.Sort();
        Assert.Equal(
            keys[11..60],
            (await _store.ReadWakeupsAsync(keys[10].Successor(), keys[60], limit: 100)).Select(wakeup => wakeup.Key));
    }
}
