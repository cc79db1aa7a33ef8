using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Telemetry;

namespace Sostenuto.Engine.Commits;

/// <summary>
/// Stores steps in shared transactions, one at a time. It never waits for a batch to fill:
/// each commit takes what gathered during the one before. Every caller holds its workflow's lock while it waits,
/// so a batch has at most one step of each workflow, and the queue is no longer than the calls in flight.
/// </summary>
internal sealed class GroupCommitter : IDisposable, IThreadPoolWorkItem
{
    private const int MostStepsPerCommit = 512;
    private static readonly TimeSpan LongestOnPool = TimeSpan.FromMilliseconds(2);

    private readonly IStore _store;
    private readonly bool _isRemote;
    private readonly TimeProvider _stopwatch;
    private readonly ILogger _logger;
    private readonly Thread _thread;
    private readonly Queue<Pending> _waiting = new();
    private Worker _next;
    private bool _isLight;
    private bool _stopping;
    private bool _storeIsFailing;

    /// <summary>A commit to a remote store waits for the thread pool, and so is never taken there.</summary>
    public GroupCommitter(IStore store, bool isRemote, TimeProvider stopwatch, ILogger logger)
    {
        (_store, _isRemote, _stopwatch, _logger) = (store, isRemote, stopwatch, logger);
        _thread = new(Work) { Name = "Sostenuto committer", IsBackground = true };
        _thread.Start();
    }

    /// <summary>Cannot be cancelled: a step that was handed in has an outcome, whether or not its caller still listens.</summary>
    public Task CommitAsync(StepWrite step)
    {
        var pending = new Pending(step);
        lock (_waiting)
        {
            if (_stopping) throw new StoreUnavailableException("The server is shutting down.");
            _waiting.Enqueue(pending);
            if (_next == Worker.Nobody) HandTo(_isLight && !_isRemote ? Worker.Pool : Worker.OwnThread);
        }

        return pending.Task;
    }

    /// <summary>Commits what is waiting, and then stops.</summary>
    public void Dispose()
    {
        lock (_waiting)
        {
            _stopping = true;
            Monitor.Pulse(_waiting);
        }

        _thread.Join();
    }

    void IThreadPoolWorkItem.Execute() => CommitWaiting();

    private void HandTo(Worker next)
    {
        _next = next;
        if (next == Worker.Pool) ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: true);
        else if (next == Worker.OwnThread || _stopping) Monitor.Pulse(_waiting);
    }

    private void Work()
    {
        while (AwaitTurn()) CommitWaiting();
    }

    private bool AwaitTurn()
    {
        lock (_waiting)
        {
            while (_next == Worker.Pool || (_next == Worker.Nobody && !_stopping)) Monitor.Wait(_waiting);
            return _next == Worker.OwnThread;
        }
    }

    private void CommitWaiting()
    {
        var batch = new List<Pending>();
        lock (_waiting)
        {
            while (batch.Count < MostStepsPerCommit && _waiting.TryDequeue(out var pending)) batch.Add(pending);
        }

        var began = _stopwatch.GetTimestamp();
        Commit(batch);
        lock (_waiting)
        {
            _isLight = batch.Count == 1 && _stopwatch.GetElapsedTime(began) < LongestOnPool;
            HandTo(_waiting.Count > 0 ? Worker.OwnThread : Worker.Nobody);
        }
    }

    private void Commit(List<Pending> batch)
    {
        try
        {
            var began = _stopwatch.GetTimestamp();
            _store.Commit(batch.ConvertAll(pending => pending.Step));
            Instruments.Committed(batch.Count, _stopwatch.GetElapsedTime(began));
        }
        catch (Exception failure) when (failure is StoreUnavailableException || batch.Count == 1)
        {
            Instruments.CommitFailed();
            if (failure is StoreUnavailableException && !_storeIsFailing)
            {
                _storeIsFailing = true;
                _logger.CommitsFailing(failure.Message);
            }

            foreach (var pending in batch) pending.SetException(failure);
            return;
        }
        catch (ShardLostException lost) when (batch.Exists(pending => pending.Step.Shard == lost.Shard))
        {
            // A step under a newer epoch may be among these. It too was not stored, and is taken again.
            foreach (var pending in batch.Where(pending => pending.Step.Shard == lost.Shard)) pending.SetException(lost);
            if (batch.FindAll(pending => pending.Step.Shard != lost.Shard) is [_, ..] others) Commit(others);
            return;
        }
        catch (Exception)
        {
            // The store refused one of the steps and stored none. That one must fail alone.
            foreach (var pending in batch) Commit([pending]);
            return;
        }

        if (_storeIsFailing) _logger.CommitsRecovered();
        _storeIsFailing = false;
        foreach (var pending in batch) pending.SetResult();
    }

    /// <summary>Who takes the next commit, or is taking one now.</summary>
    private enum Worker
    {
        Nobody,
        OwnThread,

        /// <summary>
        /// While steps come alone and commits are quick, the pool takes it, mostly on the caller's thread. That saves
        /// waking two others.
        /// </summary>
        Pool,
    }

    private sealed class Pending(StepWrite step) : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public StepWrite Step => step;
    }
}
