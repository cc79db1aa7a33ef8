using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;

namespace Sostenuto.Engine.Storage;

/// <summary>
/// A database as the engine needs it. A read sees every write that has returned, and a write returns only once it is durable.
/// Any call may throw <see cref="StoreUnavailableException"/>.
/// </summary>
internal interface IStore : IDisposable
{
    /// <summary>The kind of database, as GetClusterInfo reports it.</summary>
    string Kind { get; }

    /// <summary>Made when the database is, and never changed.</summary>
    Guid ClusterId { get; }

    IReplicationStore Replication { get; }

    IKeyStore Keys { get; }

    /// <summary>Raises the epoch of every shard, which fences off any earlier owner, and returns the epochs by shard.</summary>
    ValueTask<long[]> TakeShardsAsync();

    /// <summary>
    /// Stores all of the steps or none, blocking the committer's own thread. After <see cref="StoreUnavailableException"/>
    /// they may or may not be stored; after any other exception they are not. No run may be among them twice.
    /// </summary>
    /// <exception cref="ShardLostException">A step's epoch is no longer that of its shard.</exception>
    void Commit(IReadOnlyList<StepWrite> steps);

    ValueTask<StoredRun?> ReadCurrentRunAsync(WorkflowKey workflow);

    ValueTask<StoredRun?> ReadRunAsync(WorkflowKey workflow, Guid runId);

    /// <summary>
    /// Reads the batches that hold any event from <paramref name="fromEventId"/> to <paramref name="toEventId"/>, in that
    /// direction, and stops after the one with which it reaches <paramref name="byteBudget"/>.
    /// </summary>
    ValueTask<IReadOnlyList<HistoryBatch>> ReadHistoryAsync(Guid runId, long fromEventId, long toEventId, int byteBudget);

    /// <summary>
    /// Reads the earliest wake-ups in [<paramref name="from"/>, <paramref name="before"/>), in order: those of the given
    /// shards, or of all for null.
    /// </summary>
    ValueTask<IReadOnlyList<Wakeup>> ReadWakeupsAsync(WakeupKey from, WakeupKey before, int limit, int[]? shards = null);

    /// <summary>
    /// Reads the fairness keys that have tasks at a priority, in the store's own order, each as the rank of its oldest task.
    /// The cost does not grow with the tasks that a key has.
    /// </summary>
    ValueTask<IReadOnlyList<TaskRank>> ReadLanesAsync(QueueKey queue, int priority, string? afterKey, int limit);

    /// <summary>Reads the oldest tasks that have a priority and a fairness key, in order.</summary>
    ValueTask<IReadOnlyList<BacklogTask>> ReadBacklogAsync(QueueKey queue, int priority, string fairnessKey, int limit);

    ValueTask<IReadOnlyList<BacklogSize>> MeasureBacklogAsync(QueueKey queue, long recentSince);

    /// <summary>
    /// Reads the names of the first queues that have a backlog. The cost does not grow with the tasks that a queue has. A store
    /// may leave out names of more than 256 bytes.
    /// </summary>
    ValueTask<IReadOnlyList<string>> ReadQueueNamesAsync(Guid namespaceId, TaskKind kind, int limit);

    ValueTask<SearchPage> SearchAsync(SearchScope scope, int pageSize, ByteString pageToken);

    /// <summary>The page is cut short after the entry with which it reaches <paramref name="byteBudget"/>.</summary>
    ValueTask<ListedPage> ListAsync(SearchScope scope, int pageSize, ByteString pageToken, int byteBudget);

    ValueTask<IReadOnlyList<(WorkflowExecutionStatus Status, long Count)>> CountAsync(SearchScope scope);

    /// <summary>Reads a namespace's closed runs, in the order in which their closes were stored.</summary>
    ValueTask<IReadOnlyList<SearchHit>> ReadOldestClosedAsync(Guid namespaceId, int skip, int limit);

    ValueTask<IReadOnlyList<byte[]>> ReadTalliesAsync(Guid namespaceId, long hour);

    /// <summary>
    /// Inserts or replaces the rows, but for those of a namespace that is gone, and deletes every row of an earlier hour than
    /// <paramref name="firstKeptHour"/>.
    /// </summary>
    ValueTask WriteTalliesAsync(IReadOnlyList<TallyRow> rows, long firstKeptHour);

    ValueTask<IReadOnlyList<byte[]>> ReadNamespacesAsync();

    /// <summary>
    /// Replaces the namespace's <paramref name="previous"/> data, or inserts the namespace if that is null. Returns false, having
    /// stored nothing, if another writer has come first: the data is no longer that, or the name is taken.
    /// </summary>
    ValueTask<bool> WriteNamespaceAsync(Guid id, string name, byte[] data, byte[]? previous);

    /// <summary>Deletes a few of the namespace's rows, and at last the namespace. Returns whether it is gone.</summary>
    ValueTask<bool> PurgeNamespaceAsync(Guid id);
}
