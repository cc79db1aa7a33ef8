using Sostenuto.Engine.Features;
using Sostenuto.Engine.Replication.Placing;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Shards;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>The long poll with which another cluster fetches tasks. It waits on every node that owns any of its shards.</summary>
internal sealed class FetchCalls
{
    private readonly Topology _topology;
    private readonly SharedNamespaces _namespaces;
    private readonly FeatureDirectory _features;
    private readonly TaskLog _log;
    private readonly Feeds _feeds;
    private readonly TaskReader _reader;
    private readonly Router _router;

    public FetchCalls(
        Topology topology,
        SharedNamespaces namespaces,
        FeatureDirectory features,
        TaskLog log,
        Feeds feeds,
        TaskReader reader,
        Router router)
    {
        _features = features;
        (_topology, _namespaces, _log, _feeds, _reader, _router) = (topology, namespaces, log, feeds, reader, router);
        router.Serve<FetchTasksRequest, FetchTasksResponse>(Manner.Waits | Manner.Repeatable, WaitHereAsync);
    }

    public async Task<FetchTasksResponse> FetchAsync(FetchTasksRequest request, Caller caller)
    {
        await _features.LearnAsync(_topology.Recognise(request.Parties).Name, request.Features);
        if (request.Levels.Keys.Any(shard => shard is < 0 or >= ShardLeases.ShardCount))
        {
            throw RefusalException.Invalid($"levels names a shard that is not from 0 to {ShardLeases.ShardCount - 1}.");
        }

        using var patience = CancellationTokenSource.CreateLinkedTokenSource(caller.Patience);
        patience.CancelAfter(Math.Max(request.LongestWaitMilliseconds, 0));
        var calls = _router.ByOwner(request.Levels.Keys).ConvertAll(shards =>
            _router.CallShardAsync<FetchTasksRequest, FetchTasksResponse>(
                shards[0],
                new() { Parties = request.Parties, Levels = { shards.ToDictionary(s => s, s => request.Levels[s]) } },
                caller with { Patience = patience.Token }));
        var changed = _namespaces.WaitForChangeAsync(request.NamespacesDigest, patience.Token);
        await Task.WhenAny([changed, .. calls]);
        await patience.CancelAsync();
        await ((Task)Task.WhenAll(calls)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // The shards of a node that is away wait for its successor, and hold up no others.
        var answered = calls.FindAll(call => call.IsCompletedSuccessfully);
        if (answered.Count == 0) await Task.WhenAll(calls);
        var (digest, records) = _namespaces.Current;
        return new()
        {
            Shards = { answered.SelectMany(call => call.Result.Shards) },
            NamespacesDigest = digest,
            Namespaces = { digest == request.NamespacesDigest ? [] : records },
            Features = { _features.OfThisCluster },
        };
    }

    private async Task<FetchTasksResponse> WaitHereAsync(FetchTasksRequest request, Caller caller)
    {
        var feed = _feeds.Require(_topology.Recognise(request.Parties).Id);
        await _feeds.KnowLevelsAsync();

        // A level that this owner has not reached is not one of its tasks, and must not make it skip them.
        var raised = _log.Held(request.Levels.Keys)
            .Where(log => request.Levels[log.Lease.Shard] <= log.Readable)
            .Count(log => feed.Cache.Acknowledge(log.Lease.Shard, request.Levels[log.Lease.Shard]));
        if (raised > 0) _feeds.Acknowledged.Flash();
        while (true)
        {
            var (news, logs) = (_log.News.Next, _log.Held(request.Levels.Keys));
            var found = await _reader.ReadAsync(feed, logs);
            if (found.Count > 0 || logs.Count < request.Levels.Count) return new() { Shards = { found } };
            await news.WaitAsync(caller.Patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (caller.Patience.IsCancellationRequested) return new();
        }
    }
}
