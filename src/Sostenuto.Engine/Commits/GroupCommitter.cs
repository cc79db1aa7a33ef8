using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Telemetry;

namespace Sostenuto.Engine.Commits;

/// <summary>
/// Stores steps in shared transactions, on a thread of its own. It never waits for a batch to fill:
/// each commit takes what gathered during the one before. Every caller holds its workflow's lock while it waits,
/// so a batch has at most one step of each workflow, and the queue is no longer than the calls in flight.
/// </summary>
internal sealed class GroupCommitter : IDisposable
{
    private const int MostStepsPerCommit = 512;

    private readonly IStore _store;
    private readonly ILogger _logger;
    private readonly Thread _thread;
    private readonly Queue<Pending> _waiting = new();
    private bool _stopping;
    private bool _storeIsFailing;

    public GroupCommitter(IStore store, ILogger logger)
    {
        (_store, _logger) = (store, logger);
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
            if (_waiting.Count == 1) Monitor.Pulse(_waiting);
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

    private void Work()
    {
        while (TakeBatch() is { Count: > 0 } batch) Commit(batch);
    }

    private List<Pending> TakeBatch()
    {
        lock (_waiting)
        {
            while (_waiting.Count == 0 && !_stopping) Monitor.Wait(_waiting);
            var batch = new List<Pending>(Math.Min(_waiting.Count, MostStepsPerCommit));
            while (batch.Count < MostStepsPerCommit && _waiting.TryDequeue(out var pending)) batch.Add(pending);
            return batch;
        }
    }

    private void Commit(List<Pending> batch)
    {
        try
        {
            var began = TimeProvider.System.GetTimestamp();
            _store.Commit(batch.ConvertAll(pending => pending.Step));
            Instruments.Committed(batch.Count, TimeProvider.System.GetElapsedTime(began));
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

    private sealed class Pending(StepWrite step) : TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public StepWrite Step => step;
    }
}
