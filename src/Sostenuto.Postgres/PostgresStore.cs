using Google.Protobuf;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Postgres.Commits;
using Sostenuto.Postgres.Connections;
using Sostenuto.Postgres.Format;
using Sostenuto.Postgres.Search;
using Sostenuto.Postgres.Tables;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Postgres;

/// <summary>The store on a PostgreSQL database, which several nodes may share.</summary>
internal sealed class PostgresStore : IStore, IClusterStore
{
    // Time to end a stalled session, and then another that was queued behind it.
    private static readonly TimeSpan TakeLimit = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan MigrationLimit = TimeSpan.FromMinutes(10);

    private readonly LaneReader _lanes = new();

    private PostgresStore(Database database, Guid clusterId) => (Database, ClusterId) = (database, clusterId);

    public string Kind => "postgres";

    public Guid ClusterId { get; }

    public Database Database { get; }

    public IReplicationStore Replication => field ??= new ReplicationTables(Database);

    public IKeyStore Keys => new KeyTable(Database);

    /// <exception cref="StartupException">The database cannot or must not be used.</exception>
    public static PostgresStore Open(PostgresAddress address) =>
        Opening.Open<PostgresStore>(address, async database => new(database, await PrepareAsync(database)));

    public ValueTask<long[]> TakeShardsAsync() => new(Database.Cluster.WriteAsync(ShardTable.TakeAllAsync, TakeLimit));

    public void Commit(IReadOnlyList<StepWrite> steps) =>
        Database.Commits.WriteAsync(CommitRows.Of(steps).ExecuteAsync).GetAwaiter().GetResult();

    public ValueTask<StoredRun?> ReadCurrentRunAsync(WorkflowKey workflow) =>
        Database.Steps.ReadAsync(session => RunTables.ReadCurrentAsync(session, workflow));

    public ValueTask<StoredRun?> ReadRunAsync(WorkflowKey workflow, Guid runId) =>
        Database.Steps.ReadAsync(session => RunTables.ReadAsync(session, workflow, runId));

    public ValueTask<IReadOnlyList<HistoryBatch>> ReadHistoryAsync(
        Guid runId, long fromEventId, long toEventId, int byteBudget) =>
        Database.Steps.ReadAsync(session => HistoryTable.ReadAsync(session, runId, fromEventId, toEventId, byteBudget));

    public ValueTask<IReadOnlyList<Wakeup>> ReadWakeupsAsync(WakeupKey from, WakeupKey before, int limit, int[]? shards = null) =>
        Database.Steps.ReadAsync(session => WakeupTable.ReadAsync(session, from, before, limit, shards));

    public ValueTask<IReadOnlyList<TaskRank>> ReadLanesAsync(QueueKey queue, int priority, string? afterKey, int limit) =>
        Database.Steps.ReadAsync(session => BacklogTable.ReadLanesAsync(session, queue, priority, afterKey, limit));

    public ValueTask<IReadOnlyList<BacklogTask>> ReadBacklogAsync(QueueKey queue, int priority, string fairnessKey, int limit) =>
        Database.Steps.ReadAsync(session => _lanes.ReadAsync(session, queue, priority, fairnessKey, limit));

    public ValueTask<IReadOnlyList<BacklogSize>> MeasureBacklogAsync(QueueKey queue, long recentSince) =>
        Database.Scans.ReadAsync(session => BacklogTable.MeasureAsync(session, queue, recentSince));

    public ValueTask<IReadOnlyList<string>> ReadQueueNamesAsync(Guid namespaceId, TaskKind kind, int limit) =>
        Database.Scans.ReadAsync(session => BacklogTable.ReadQueueNamesAsync(session, namespaceId, kind, limit));

    public ValueTask<SearchPage> SearchAsync(SearchScope scope, int pageSize, ByteString pageToken) =>
        Database.Scans.ReadAsync(session => SearchReads.SearchAsync(session, scope, pageSize, pageToken));

    public ValueTask<ListedPage> ListAsync(SearchScope scope, int pageSize, ByteString pageToken, int byteBudget) =>
        Database.Scans.ReadAsync(session => SearchReads.ListAsync(session, scope, pageSize, pageToken, byteBudget));

    public ValueTask<IReadOnlyList<(WorkflowExecutionStatus Status, long Count)>> CountAsync(SearchScope scope) =>
        Database.Scans.ReadAsync(session => SearchReads.CountAsync(session, scope));

    public ValueTask<IReadOnlyList<SearchHit>> ReadOldestClosedAsync(Guid namespaceId, int skip, int limit) =>
        Database.Steps.ReadAsync(session => SearchReads.OldestClosedAsync(session, namespaceId, skip, limit));

    public ValueTask<IReadOnlyList<byte[]>> ReadTalliesAsync(Guid namespaceId, long hour) =>
        Database.Scans.ReadAsync(session => TallyTable.ReadAsync(session, namespaceId, hour));

    public ValueTask WriteTalliesAsync(IReadOnlyList<TallyRow> rows, long firstKeptHour) =>
        new(Database.Steps.WriteAsync(session => TallyTable.WriteAsync(session, rows, firstKeptHour)));

    public ValueTask<IReadOnlyList<byte[]>> ReadNamespacesAsync() => Database.Steps.ReadAsync(NamespaceTable.ReadAsync);

    public ValueTask<bool> WriteNamespaceAsync(Guid id, string name, byte[] data, byte[]? previous) =>
        new(Database.Steps.WriteAsync(session => NamespaceTable.WriteAsync(session, id, name, data, previous)));

    public ValueTask<bool> PurgeNamespaceAsync(Guid id) =>
        new(Database.Steps.WriteAsync(session => NamespaceTable.PurgeAsync(session, id)));

    public Task<ClusterRecord> ReadClusterAsync(Heartbeat? heartbeat) =>
        Database.Cluster.ReadAsync(session => MemberTable.ReadClusterAsync(session, heartbeat)).AsTask();

    public Task<long[]> ReadEpochsAsync() => Database.Cluster.ReadAsync(ShardTable.ReadEpochsAsync).AsTask();

    public Task<IReadOnlyList<ShardRecord>> TakeShardsAsync(string owner, IReadOnlyList<ShardRecord> seen) =>
        Database.Cluster.WriteAsync(session => ShardTable.TakeAsync(session, owner, seen), TakeLimit);

    public Task<bool> WriteMemberAsync(string address, byte[] entry, int membersVersion) =>
        Database.Cluster.WriteAsync(session => MemberTable.WriteAsync(session, address, entry, membersVersion));

    public Task DeleteMembersAsync(IReadOnlyList<string> addresses) =>
        Database.Cluster.WriteAsync(session => MemberTable.DeleteAsync(session, addresses));

    public void Dispose() => Database.Dispose();

    private static async Task<Guid> PrepareAsync(Database database)
    {
        await database.Steps.ReadAsync(Suitability.CheckServerAsync);
        await database.Steps.WriteAsync(Schema.MigrateAsync, MigrationLimit);
        return await database.Steps.ReadAsync(async session =>
        {
            await Suitability.CheckPrivilegesAsync(session);
            await CloseOrder.CatchUpAsync(session);
            return await new Sql("SELECT id FROM cluster") { IsPrepared = false }.ReadValueAsync<Guid>(session);
        });
    }
}
