using Microsoft.Extensions.Logging;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Outbox;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Wakeups;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Retention;

/// <summary>
/// Deletes the runs that have outlived their namespace's retention, and the rows of deleted namespaces. It does a small
/// batch of each namespace in turn, and otherwise sleeps until the oldest closed run expires, so it never polls.
/// In a cluster, a namespace is swept by the node that owns the shard of its id.
/// </summary>
internal sealed class Sweeper(
    NamespaceRegistry namespaces, IStore store, ShardLeases shards, Router router, TimeProvider clock, ILogger logger)
{
    // While it is behind, its batches grow to what one commit holds, so that it keeps up with whatever closes runs.
    private const int SmallestBatch = 32;
    private const int LargestBatch = 512;

    // Under steady load some run expires every moment. Waiting a little lets them go in batches.
    private const long ShortestSleep = Micros.Second;
    private const long RetryPause = Micros.Minute;

    private Dictionary<Namespace, Progress> _progress = [];

    private long Now => Micros.Of(clock.GetUtcNow());

    public async Task RunAsync(CancellationToken stop)
    {
        var bell = new Bell();
        using var alarm = new Alarm(clock, bell.Ring);
        namespaces.Changed += _ => bell.Ring();
        shards.Gained += bell.Ring;
        while (!stop.IsCancellationRequested)
        {
            // A namespace that has changed is a new object, and so is looked at afresh.
            _progress = namespaces.All
                .Where(space => router.Owns($"{space.Id}"))
                .ToDictionary(space => space, space => _progress.GetValueOrDefault(space));
            foreach (var (space, progress) in _progress.Where(p => p.Value.DueAt <= Now).ToList())
            {
                _progress[space] = await SweepAsync(space, progress);
            }

            alarm.Rang();
            if (alarm.TrySet(_progress.Values.Select(progress => progress.DueAt).Append(Now + Micros.Longest).Min()))
            {
                await bell.WaitAsync(Timeout.InfiniteTimeSpan, stop);
            }
            else
            {
                await Task.Yield();
            }
        }
    }

    private async Task<Progress> SweepAsync(Namespace space, Progress progress)
    {
        try
        {
            return space.IsDeleted
                ? await PurgeAsync(space)
                : await ExpireAsync(space, progress.Stuck, Math.Max(progress.Batch, SmallestBatch));
        }
        catch (Exception failure)
        {
            if (failure is not StoreUnavailableException) logger.SweepFailed(space.Id, failure);
            return new(Now + RetryPause);
        }
    }

    private async Task<Progress> PurgeAsync(Namespace space)
    {
        if (space.Record.PurgeAt > Now) return new(space.Record.PurgeAt);
        if (await store.PurgeNamespaceAsync(space.Id)) await namespaces.ForgetAsync(space);
        return default;
    }

    private async Task<Progress> ExpireAsync(Namespace space, int stuck, int batch)
    {
        var (now, retention) = (Now, space.Record.RetentionMicros);
        var oldest = await store.ReadOldestClosedAsync(space.Id, skip: stuck, batch);
        var expired = oldest.TakeWhile(hit => hit.ClosedAt + retention <= now).ToList();
        stuck += (await Task.WhenAll(expired.Select(hit => TryDeleteAsync(space, hit)))).Count(gone => !gone);
        if (expired.Count == batch) return new(DueAt: 0, stuck, Math.Min(2 * batch, LargestBatch));

        var nextExpiry = (expired.Count < oldest.Count ? oldest[expired.Count].ClosedAt : now) + retention;
        return new(Math.Max(stuck > 0 ? Math.Min(nextExpiry, now + RetryPause) : nextExpiry, now + ShortestSleep));
    }

    private async Task<bool> TryDeleteAsync(Namespace space, SearchHit hit)
    {
        try
        {
            var request = new DeleteClosedRun { Run = new RunAddress(space, hit.WorkflowId, hit.RunId).Name };
            return (await router.CallAsync<DeleteClosedRun, ClosedRunDeletion>(hit.WorkflowId, request)).IsGone;
        }
        catch (Exception failure) when (failure is not StoreUnavailableException)
        {
            StepFailures.Report(logger, hit.RunId, failure);
            return false;
        }
    }

    /// <summary><paramref name="Stuck"/> counts the oldest runs that cannot go yet, which this pass steps over.</summary>
    private readonly record struct Progress(long DueAt, int Stuck = 0, int Batch = 0);
}
