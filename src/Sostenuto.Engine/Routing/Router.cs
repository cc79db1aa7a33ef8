using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Routing;

/// <summary>
/// Takes a call to the node that owns its key: a workflow id, a schedule id, or the name of a task queue. A call is known by
/// the type of its request. A server that is alone calls itself directly. Waits here are in real time, as deadlines are.
/// </summary>
internal sealed class Router
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(200);

    private readonly ConcurrentDictionary<string, Endpoint> _endpoints = new();
    private readonly ICluster? _cluster;
    private readonly ShardLeases _shards;

    public Router(ICluster? cluster, ShardLeases shards, ILogger logger)
    {
        (_cluster, _shards) = (cluster, shards);
        Reception = new(_endpoints, logger);
        Serve<Ping>(Manner.Plain, _ => Task.CompletedTask);
        Serve<LookAgain>(Manner.Plain, _ => Cluster.LookAgainAsync());
        Serve<CheckWait>(Manner.Plain, request => Reception.CheckWaitAsync(request.WaitId));
        Serve<EndWait>(Manner.Plain, request => Reception.EndWaitAsync(request.WaitId));
    }

    public Reception Reception { get; }

    public bool IsAlone => _cluster is null;

    public int NodeCount => 1 + (_cluster?.Peers.Count ?? 0);

    public PeerTimeouts Timeouts => Cluster.Timeouts;

    private ICluster Cluster => _cluster ?? throw new InvalidOperationException("A server that is alone has no peers.");

    public bool Owns(string key) => IsAlone || _shards.Find(ShardLeases.ShardOf(key)) is not null;

    public void Serve<TRequest, TResponse>(Manner manner, Func<TRequest, Caller, Task<TResponse>> handler)
        where TRequest : IMessage<TRequest>, new() where TResponse : IMessage<TResponse>, new() =>
        _endpoints[typeof(TRequest).Name] = new Endpoint<TRequest, TResponse>(manner, handler, _shards);

    public void Serve<TRequest>(Manner manner, Func<TRequest, Task> handler) where TRequest : IMessage<TRequest>, new() =>
        Serve<TRequest, Done>(manner, async (request, _) =>
        {
            await handler(request);
            return new();
        });

    /// <summary>Follows the shard if it moves, and waits out a takeover.</summary>
    /// <exception cref="OwnerUnavailableException">No owner answered, though one may have had the call.</exception>
    public Task<TResponse> CallAsync<TRequest, TResponse>(string key, TRequest request, Caller caller)
        where TRequest : IMessage<TRequest>, new() where TResponse : IMessage<TResponse>, new()
    {
        var endpoint = EndpointOf<TRequest, TResponse>();
        return IsAlone ? endpoint.Handler(request, caller) : FollowAsync(endpoint, ShardLeases.ShardOf(key), request, caller);
    }

    /// <inheritdoc cref="CallAsync{TRequest, TResponse}(string, TRequest, Caller)"/>
    public Task<TResponse> CallShardAsync<TRequest, TResponse>(int shard, TRequest request, Caller caller)
        where TRequest : IMessage<TRequest>, new() where TResponse : IMessage<TResponse>, new()
    {
        var endpoint = EndpointOf<TRequest, TResponse>();
        return IsAlone ? endpoint.Handler(request, caller) : FollowAsync(endpoint, shard, request, caller);
    }

    /// <summary>Groups shards by the node that owned them at the last look.</summary>
    public List<int[]> ByOwner(IEnumerable<int> shards) =>
    [
        .. shards.GroupBy(shard => IsAlone || _shards.Find(shard) is not null ? "" : Cluster.OwnerOf(shard))
            .Select(owned => owned.ToArray()),
    ];

    /// <summary>For the server's own work, which does not wait out a takeover but is tried again later.</summary>
    public Task<TResponse> CallAsync<TRequest, TResponse>(string key, TRequest request)
        where TRequest : IMessage<TRequest>, new() where TResponse : IMessage<TResponse>, new() =>
        CallAsync<TRequest, TResponse>(key, request, Caller.Impatient);

    public Task CallAsync<TRequest>(string key, TRequest request) where TRequest : IMessage<TRequest>, new() =>
        CallAsync<TRequest, Done>(key, request);

    /// <summary>
    /// Asks the owner once, for a caller that can do without the answer but not wait for it. Null if none came.
    /// </summary>
    public async Task<(string Node, TResponse Response)?> TryAskPeerAsync<TRequest, TResponse>(string key, TRequest request)
        where TRequest : IMessage<TRequest>, new() where TResponse : IMessage<TResponse>, new()
    {
        var shard = ShardLeases.ShardOf(key);
        if (Cluster.OwnerOf(shard) is not { } node) return null;
        try
        {
            var response = await new PeerLink(Cluster, node).SendAsync(request, shard, Timeouts.Ask);
            return (node, EndpointOf<TRequest, TResponse>().Responses.ParseFrom(response));
        }
        catch (Exception failure) when (failure is ShardLostException or StoreUnavailableException)
        {
            return null;
        }
    }

    /// <summary>Calls one node, whatever it owns.</summary>
    public Task TellAsync(string node, IMessage request) =>
        new PeerLink(Cluster, node).SendAsync(request, shard: null, Timeouts.Call);

    /// <summary>Calls every other node, and passes over any that fails or is slow to answer.</summary>
    public async Task TellPeersAsync(IMessage request)
    {
        if (_cluster is null) return;
        Task told = Task.WhenAll(
            _cluster.Peers.Select(node => new PeerLink(_cluster, node).SendAsync(request, shard: null, Timeouts.Ask)));
        await told.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public Task LookAgainAsync() => _cluster?.LookAgainAsync() ?? Task.CompletedTask;

    private Endpoint<TRequest, TResponse> EndpointOf<TRequest, TResponse>()
        where TRequest : IMessage<TRequest>, new() where TResponse : IMessage<TResponse>, new() =>
        (Endpoint<TRequest, TResponse>)_endpoints[typeof(TRequest).Name];

    private async Task<TResponse> FollowAsync<TRequest, TResponse>(
        Endpoint<TRequest, TResponse> endpoint, int shard, TRequest request, Caller caller)
        where TRequest : IMessage<TRequest>, new() where TResponse : IMessage<TResponse>, new()
    {
        var searched = TimeSpan.Zero;
        for (var tries = 0; ; tries++)
        {
            try
            {
                if (_shards.Find(shard) is { } lease) return await endpoint.ServeAsync(lease, request, caller);
                if (Cluster.OwnerOf(shard) is { } node)
                {
                    var link = new PeerLink(Cluster, node);
                    return endpoint.Responses.ParseFrom(await (endpoint.Is(Manner.Waits)
                        ? link.SendAndWaitAsync(request, shard, caller)
                        : link.SendAsync(request, shard, Timeouts.Call)));
                }
            }
            catch (ShardLostException)
            {
                // The shard has moved.
            }
            catch (OwnerUnavailableException) when (endpoint.Is(Manner.Repeatable) && !caller.Patience.IsCancellationRequested)
            {
                // It soon will.
            }

            if (!Cluster.IsInTouch)
            {
                throw new OwnerUnavailableException("This node is out of touch with its database or cluster.");
            }

            if (searched > Timeouts.Call || caller.HungUp.IsCancellationRequested
                || (tries > 0 && caller.Patience.IsCancellationRequested && !Cluster.IsServed(shard)))
            {
                throw new OwnerUnavailableException($"Shard {shard} has no owner that answers. Another node will take it over.");
            }

            var began = TimeProvider.System.GetTimestamp();
            await Task.Delay(tries < 5 ? TimeSpan.FromMilliseconds(10 * tries * tries) : LongestPause);
            await Cluster.LookAgainAsync();
            searched += TimeProvider.System.GetElapsedTime(began);
        }
    }
}
