using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Features;
using Sostenuto.Engine.RateLimits;
using Sostenuto.Engine.Replication.Placing;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Engine.Replication.Receiving;

/// <summary>
/// Long-polls one cluster for the tasks of all of this node's shards. A shard is asked for again only once its last tasks are
/// dealt with, which acknowledges them, so the levels need no storing here.
/// </summary>
internal sealed class Fetcher(
    string source,
    RemoteLinks links,
    NamespaceSync sync,
    FeatureDirectory features,
    Processor processor,
    ShardLeases shards,
    LiveSettings settings,
    ILogger logger)
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(1);

    // How long the others wait for a shard that is slow, and it for the next fetch.
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(100);

    private readonly DynamicRateLimiter _limiter =
        new(() => settings.Server.Replication.FetchRate, new() { Ttl = LongestPause });

    private readonly long[] _levels = new long[ShardLeases.ShardCount];
    private readonly Task?[] _processing = new Task?[ShardLeases.ShardCount];
    private readonly string?[] _stalls = new string?[ShardLeases.ShardCount];
    private readonly Beacon _interrupted = new();
    private ulong _namespacesDigest;
    private string _unplaced = "";
    private volatile string _failure = "";

    public string Problem => _failure is not ""
        ? _failure
        : shards.Held.Select(lease => _stalls[lease.Shard]).FirstOrDefault(stall => stall is not null) ?? _unplaced;

    /// <summary>Begins the poll anew, for shards that have come since it began.</summary>
    public void Interrupt() => _interrupted.Flash();

    public async Task RunAsync(CancellationToken stop)
    {
        for (var pause = Grace; !stop.IsCancellationRequested;)
        {
            try
            {
                if (await _limiter.WaitAsync(LongestPause, stop)) await FetchAsync(stop);
                else await PauseAsync(LongestPause, stop);
                pause = Grace;
            }
            catch (Exception failure)
            {
                if (_failure is "" && !stop.IsCancellationRequested) logger.FetchesFailing(source, Printable.Of(failure.Message));
                _failure = failure.Message;
                await PauseAsync(pause, stop);
                pause = pause * 2 < LongestPause ? pause * 2 : LongestPause;
            }
        }

        await Task.WhenAll(_processing.OfType<Task>());
    }

    private static async Task PauseAsync(TimeSpan pause, CancellationToken stop) =>
        await Task.Delay(pause, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private async Task FetchAsync(CancellationToken stop)
    {
        var (interrupted, held) = (_interrupted.Next, shards.Held);
        var idle = held.Select(lease => lease.Shard).Where(shard => _processing[shard]?.IsCompleted != false).ToList();

        // After a failure the answer comes at once, which shows that the cluster is back.
        var wait = idle.Count < held.Length || _failure is not "" ? Grace : LongestWait;
        using var abandoned = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var fetch = links.CallAsync<FetchTasksRequest, FetchTasksResponse>(
            source,
            parties => new()
            {
                Parties = parties,
                Levels = { idle.ToDictionary(shard => shard, shard => _levels[shard]) },
                NamespacesDigest = _namespacesDigest,
                LongestWaitMilliseconds = (int)wait.TotalMilliseconds,
                Features = { features.OfThisCluster },
            },
            wait + (4 * RemoteLinks.UsualTimeout),
            abandoned.Token);
        if (await Task.WhenAny(fetch, interrupted) != fetch)
        {
            await abandoned.CancelAsync();
            return;
        }

        var response = await fetch;
        await features.LearnAsync(source, response.Features);
        if (_failure is not "") logger.FetchesRecovered(source);
        _failure = "";
        if (response.NamespacesDigest != _namespacesDigest) await PlaceAsync(response);
        var begun = response.Shards.Select(tasks => _processing[tasks.Shard] = ProcessAsync(tasks, stop));
        await Task.WhenAll(begun).WaitAsync(Grace, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>A namespace that cannot be placed here holds up no other. Its tasks try again, and become dead letters.</summary>
    private async Task PlaceAsync(FetchTasksResponse response)
    {
        _unplaced = "";
        foreach (var record in response.Namespaces)
        {
            try
            {
                await sync.MergeAsync(record);
            }
            catch (RefusalException refusal)
            {
                _unplaced = refusal.Message;
                logger.NamespaceNotPlaced(source, Printable.Of(refusal.Message));
            }
        }

        _namespacesDigest = response.NamespacesDigest;
    }

    private async Task ProcessAsync(ShardTasks tasks, CancellationToken stop)
    {
        try
        {
            await processor.ProcessAsync(source, tasks.Tasks, stop);
            (_levels[tasks.Shard], _stalls[tasks.Shard]) = (tasks.Level, null);
        }
        catch (Exception failure)
        {
            // No task is to blame, but a database or a link. They are fetched again.
            if (Problem is "" && !stop.IsCancellationRequested) logger.TasksStalled(source, Printable.Of(failure.Message));
            _stalls[tasks.Shard] = $"The tasks of shard {tasks.Shard} cannot be applied for now: {failure.Message}";
            await PauseAsync(LongestPause / 2, stop);
        }
    }
}
