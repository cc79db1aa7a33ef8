using Google.Protobuf;
using Microsoft.Data.Sqlite;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Storage;
using Sostenuto.Sqlite.Connections;
using Sostenuto.Sqlite.Format;
using Sostenuto.Sqlite.Search;
using Sostenuto.Sqlite.Tables;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Sqlite;

/// <summary>The store on one SQLite file, or in memory.</summary>
internal sealed class SqliteStore : IStore
{
    // FULL syncs the log at every commit. fullfsync makes that reach the disk on macOS too.
    private const string WriterSettings =
        "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA cache_size = -16384; PRAGMA temp_store = MEMORY;";

    // The log is switched on after the migration, which leaves our application id in the file itself.
    private const string LogSettings =
        "PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 4000; PRAGMA journal_size_limit = 33554432;";

    private static readonly int ReaderCount = Math.Clamp(Environment.ProcessorCount, 4, 8);

    private readonly DatabaseFile? _file;

    private SqliteStore(DatabaseFile? file, Connection writer)
    {
        writer.RunScript(WriterSettings);
        Schema.Migrate(writer);
        writer.RunScript(LogSettings);
        ClusterId = writer.Prepare("SELECT id FROM cluster").ReadAll(row => row.Id(0)).Single();
        _file = file;
        Database = new(
            writer,
            file is null
                ? []
                : [.. Enumerable.Range(0, ReaderCount).Select(_ => new Connection(file.Path, SqliteOpenMode.ReadOnly))]);
        Replication = new ReplicationTables(Database);
    }

    public string Kind => "sqlite";

    public Guid ClusterId { get; }

    public Database Database { get; }

    public IReplicationStore Replication { get; }

    public IKeyStore Keys => new KeyTable(Database);

    public static SqliteStore InMemory() => new(null, new(":memory:", SqliteOpenMode.ReadWriteCreate));

    /// <exception cref="StartupException">The file cannot or must not be used.</exception>
    public static SqliteStore Open(string path)
    {
        DatabaseFile? file = null;
        Connection? writer = null;
        try
        {
            file = DatabaseFile.Claim(path);
            writer = new(file.Path, SqliteOpenMode.ReadWriteCreate);
            return new(file, writer);
        }
        catch (Exception failure)
            when (failure is SqliteException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            writer?.Dispose();
            file?.Dispose();
            throw new StartupException($"The database {path} cannot be opened: {failure.Message}", failure);
        }
    }

    public ValueTask<long[]> TakeShardsAsync() => new(Database.Write(ShardTable.TakeAll));

    public void Commit(IReadOnlyList<StepWrite> steps) => Database.Write(db =>
    {
        foreach (var step in steps)
        {
            ShardTable.Fence(db, step);
            foreach (var run in step.Runs)
            {
                if (run.Deletes) RunTables.Delete(db, step.Workflow, run.RunId);
                else RunTables.Write(db, step, run);
                if (run.ReplacesFrom > 0) SearchTables.Delete(db, run.RunId);
                if (run.Listing is { } listing)
                {
                    SearchTables.Write(db, step.Workflow, step.Shard, run.RunId, isNew: run.Revision == 1, listing);
                }

                HistoryTable.Write(db, step, run);
                WakeupTable.Write(db, step, run);
                BacklogTable.Write(db, step, run);
            }

            if (step.CurrentRunId is { } current) RunTables.MakeCurrent(db, step, current);
            if (step.ReplicationTask is { } task) ReplicationTables.Write(db, step.Shard, task);
        }

        return true;
    });

    public ValueTask<StoredRun?> ReadCurrentRunAsync(WorkflowKey workflow) =>
        Database.ReadAsync(db => RunTables.ReadCurrent(db, workflow));

    public ValueTask<StoredRun?> ReadRunAsync(WorkflowKey workflow, Guid runId) =>
        Database.ReadAsync(db => RunTables.Read(db, workflow, runId));

    public ValueTask<IReadOnlyList<HistoryBatch>> ReadHistoryAsync(
        Guid runId, long fromEventId, long toEventId, int byteBudget) =>
        Database.ReadAsync(db => HistoryTable.Read(db, runId, fromEventId, toEventId, byteBudget));

    public ValueTask<IReadOnlyList<Wakeup>> ReadWakeupsAsync(WakeupKey from, WakeupKey before, int limit, int[]? shards = null) =>
        Database.ReadAsync(db => WakeupTable.Read(db, from, before, limit, shards));

    public ValueTask<IReadOnlyList<TaskRank>> ReadLanesAsync(QueueKey queue, int priority, string? afterKey, int limit) =>
        Database.ReadAsync(db => BacklogTable.ReadLanes(db, queue, priority, afterKey, limit));

    public ValueTask<IReadOnlyList<BacklogTask>> ReadBacklogAsync(QueueKey queue, int priority, string fairnessKey, int limit) =>
        Database.ReadAsync(db => BacklogTable.Read(db, queue, priority, fairnessKey, limit));

    public ValueTask<IReadOnlyList<BacklogSize>> MeasureBacklogAsync(QueueKey queue, long recentSince) =>
        Database.ScanAsync(db => BacklogTable.Measure(db, queue, recentSince));

    public ValueTask<IReadOnlyList<string>> ReadQueueNamesAsync(Guid namespaceId, TaskKind kind, int limit) =>
        Database.ScanAsync(db => BacklogTable.ReadQueueNames(db, namespaceId, kind, limit));

    public ValueTask<SearchPage> SearchAsync(SearchScope scope, int pageSize, ByteString pageToken) =>
        Database.ScanAsync(db => SearchReads.Search(db, scope, pageSize, pageToken));

    public ValueTask<ListedPage> ListAsync(SearchScope scope, int pageSize, ByteString pageToken, int byteBudget) =>
        Database.ScanAsync(db => SearchReads.List(db, scope, pageSize, pageToken, byteBudget));

    public ValueTask<IReadOnlyList<(WorkflowExecutionStatus Status, long Count)>> CountAsync(SearchScope scope) =>
        Database.ScanAsync(db => SearchReads.Count(db, scope));

    public ValueTask<IReadOnlyList<SearchHit>> ReadOldestClosedAsync(Guid namespaceId, int skip, int limit) =>
        Database.ReadAsync(db => SearchReads.OldestClosed(db, namespaceId, skip, limit));

    public ValueTask<IReadOnlyList<byte[]>> ReadTalliesAsync(Guid namespaceId, long hour) =>
        Database.ScanAsync(db => TallyTable.Read(db, namespaceId, hour));

    public ValueTask WriteTalliesAsync(IReadOnlyList<TallyRow> rows, long firstKeptHour)
    {
        Database.Write(db => TallyTable.Write(db, rows, firstKeptHour));
        return ValueTask.CompletedTask;
    }

    public ValueTask<IReadOnlyList<byte[]>> ReadNamespacesAsync() => Database.ReadAsync(NamespaceTable.Read);

    public ValueTask<bool> WriteNamespaceAsync(Guid id, string name, byte[] data, byte[]? previous) =>
        new(Database.Write(db => NamespaceTable.Write(db, id, name, data, previous)));

    public ValueTask<bool> PurgeNamespaceAsync(Guid id) => new(Database.Write(db => NamespaceTable.Purge(db, id)));

    public void Dispose()
    {
        Database.Dispose();
        _file?.Dispose();
    }
}
