using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Support;

/// <summary>A real store, with counts of its use and places for a test to step in.</summary>
internal sealed class WatchedStore(IStore inner, TestDatabase database) : IStore
{
    private int _commits;
    private int _wakeupReads;
    private int _historyReads;
    private int _runReads;
    private int _retentionReads;
    private int _disposals;

    /// <summary>How many nodes will dispose of it.</summary>
    public int Users { get; init; } = 1;

    public IStore Inner => inner;

    public TestDatabase Database => database;

    public string Kind => inner.Kind;

    public Guid ClusterId => inner.ClusterId;

    public IReplicationStore Replication => inner.Replication;

    public IKeyStore Keys => inner.Keys;

    public int Commits => Volatile.Read(ref _commits);

    public int WakeupReads => Volatile.Read(ref _wakeupReads);

    public int HistoryReads => Volatile.Read(ref _historyReads);

    public int RunReads => Volatile.Read(ref _runReads);

    public int RetentionReads => Volatile.Read(ref _retentionReads);

    public Action<IReadOnlyList<StepWrite>> BeforeCommit { get; set; }

    public Action<IReadOnlyList<StepWrite>> AfterCommit { get; set; }

    public Action AfterNamespaceWrite { get; set; }

    public Action AfterTallyWrite { get; set; }

    /// <summary>Runs when the rows have been read, but the engine has not yet seen them.</summary>
    public Func<Task> DuringWakeupRead { get; set; }

    /// <summary>Makes the next commit fail, either truly or after it has gone through.</summary>
    public void FailNextCommit(bool goesThrough)
    {
        if (goesThrough) AfterCommit = Fail;
        else BeforeCommit = Fail;

        void Fail(IReadOnlyList<StepWrite> _)
        {
            (BeforeCommit, AfterCommit) = (null, null);
            throw new StoreUnavailableException("The test failed this commit.");
        }
    }

    /// <summary>Holds the next commit until the returned source is completed.</summary>
    public (Task Entered, TaskCompletionSource Release) HoldNextCommit()
    {
        var (entered, release) =
            (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), new TaskCompletionSource());
        BeforeCommit = _ =>
        {
            BeforeCommit = null;
            entered.SetResult();
            release.Task.Wait(ServerFactAttribute.HangMilliseconds);
        };
        return (entered.Task, release);
    }

    public void Commit(IReadOnlyList<StepWrite> steps)
    {
        BeforeCommit?.Invoke(steps);
        // Read first: a test that sees this commit's rows may already be setting a hook for the next.
        var after = AfterCommit;
        inner.Commit(steps);
        Interlocked.Increment(ref _commits);
        after?.Invoke(steps);
    }

    public async ValueTask<IReadOnlyList<Wakeup>> ReadWakeupsAsync(WakeupKey from, WakeupKey before, int limit, int[] shards)
    {
        var during = DuringWakeupRead;
        var page = await inner.ReadWakeupsAsync(from, before, limit, shards);
        Interlocked.Increment(ref _wakeupReads);
        if (during is not null) await during();
        return page;
    }

    public ValueTask<IReadOnlyList<HistoryBatch>> ReadHistoryAsync(Guid runId, long fromEventId, long toEventId, int byteBudget)
    {
        Interlocked.Increment(ref _historyReads);
        return inner.ReadHistoryAsync(runId, fromEventId, toEventId, byteBudget);
    }

    public ValueTask<StoredRun> ReadCurrentRunAsync(WorkflowKey workflow)
    {
        Interlocked.Increment(ref _runReads);
        return inner.ReadCurrentRunAsync(workflow);
    }

    public ValueTask<StoredRun> ReadRunAsync(WorkflowKey workflow, Guid runId) => inner.ReadRunAsync(workflow, runId);

    public ValueTask<long[]> TakeShardsAsync() => inner.TakeShardsAsync();

    public ValueTask<IReadOnlyList<TaskRank>> ReadLanesAsync(QueueKey queue, int priority, string afterKey, int limit) =>
        inner.ReadLanesAsync(queue, priority, afterKey, limit);

    public ValueTask<IReadOnlyList<BacklogTask>> ReadBacklogAsync(QueueKey queue, int priority, string fairnessKey, int limit) =>
        inner.ReadBacklogAsync(queue, priority, fairnessKey, limit);

    public ValueTask<IReadOnlyList<BacklogSize>> MeasureBacklogAsync(QueueKey queue, long recentSince) =>
        inner.MeasureBacklogAsync(queue, recentSince);

    public ValueTask<IReadOnlyList<string>> ReadQueueNamesAsync(Guid namespaceId, TaskKind kind, int limit) =>
        inner.ReadQueueNamesAsync(namespaceId, kind, limit);

    public ValueTask<SearchPage> SearchAsync(SearchScope scope, int pageSize, ByteString pageToken) =>
        inner.SearchAsync(scope, pageSize, pageToken);

    public ValueTask<ListedPage> ListAsync(SearchScope scope, int pageSize, ByteString pageToken, int byteBudget) =>
        inner.ListAsync(scope, pageSize, pageToken, byteBudget);

    public ValueTask<IReadOnlyList<(WorkflowExecutionStatus Status, long Count)>> CountAsync(SearchScope scope) =>
        inner.CountAsync(scope);

    public ValueTask<IReadOnlyList<SearchHit>> ReadOldestClosedAsync(Guid namespaceId, int skip, int limit)
    {
        Interlocked.Increment(ref _retentionReads);
        return inner.ReadOldestClosedAsync(namespaceId, skip, limit);
    }

    public ValueTask<IReadOnlyList<byte[]>> ReadTalliesAsync(Guid namespaceId, long hour) =>
        inner.ReadTalliesAsync(namespaceId, hour);

    public async ValueTask WriteTalliesAsync(IReadOnlyList<TallyRow> rows, long firstKeptHour)
    {
        await inner.WriteTalliesAsync(rows, firstKeptHour);
        AfterTallyWrite?.Invoke();
    }

    public ValueTask<bool> PurgeNamespaceAsync(Guid id) => inner.PurgeNamespaceAsync(id);

    public ValueTask<IReadOnlyList<byte[]>> ReadNamespacesAsync() => inner.ReadNamespacesAsync();

    public async ValueTask<bool> WriteNamespaceAsync(Guid id, string name, byte[] data, byte[] previous)
    {
        var isWritten = await inner.WriteNamespaceAsync(id, name, data, previous);
        AfterNamespaceWrite?.Invoke();
        return isWritten;
    }

    public void Run(string sql) => database.Run(sql);

    public long Number(string sql) => database.Number(sql);

    public void Dispose()
    {
        if (Interlocked.Increment(ref _disposals) == Users) inner.Dispose();
    }
}
