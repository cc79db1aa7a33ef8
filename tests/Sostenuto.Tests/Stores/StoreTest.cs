using Sostenuto.Core.Runs;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Stores;

/// <summary>Gives each test a store with one namespace. The contract's classes have a subclass for each kind of store.</summary>
public abstract class StoreTest(bool onPostgres) : IAsyncLifetime
{
    internal const int Shard = 7;

    internal Guid NamespaceId { get; } = Guid.NewGuid();

    internal WorkflowKey Workflow => new(NamespaceId, "workflow");

    internal TestDatabase Database { get; private set; }

    internal IStore Store { get; private set; }

    public virtual async ValueTask InitializeAsync()
    {
        Database = onPostgres ? await PostgresDatabase.NewAsync() : new SqliteDatabase(inMemory: true);
        Store = Database.Open();
        Assert.True(await Store.WriteNamespaceAsync(NamespaceId, "default", [], previous: null));
    }

    public virtual ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        Store?.Dispose();
        Database?.Dispose();
        return ValueTask.CompletedTask;
    }

    internal static RunWrite Run(Guid runId, long revision = 1) => new(runId, revision, Head: [1], [], [], [], [], 0, 0);

    /// <summary>Text that no compression can fit into an entry of an index.</summary>
    internal static string LongText()
    {
        var bytes = new byte[9_000];
        new Random(1).NextBytes(bytes);
        return Convert.ToBase64String(bytes);
    }

    internal StepWrite Step(params RunWrite[] runs) => new(Workflow, Shard, Epoch: 0, runs);

    internal void Commit(params RunWrite[] runs) => Store.Commit([Step(runs)]);

    internal long Rows(params string[] tables) => tables.Sum(table => Database.Number($"SELECT count(*) FROM {table}"));
}
