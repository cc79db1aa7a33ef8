using Google.Protobuf;
using Microsoft.Extensions.Logging;
using Sostenuto.Cluster.Membership;
using Sostenuto.Cluster.Shards;
using Sostenuto.Cluster.Transport;
using Sostenuto.Engine;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Cluster;

/// <summary>The cluster as the engine sees it, from the node's joining until it has handed over and stopped.</summary>
internal sealed class ClusterNode : ICluster
{
    private static readonly TimeSpan HandOverLookInterval = TimeSpan.FromMilliseconds(20);

    // A call that was never sent has certainly had no effect, like one that a node has turned away.
    private static readonly byte[] Moved = new PeerReply { Moved = true }.ToByteArray();

    private readonly CancellationTokenSource _stopping = new();
    private readonly ClusterPlan _plan;
    private readonly ILogger _logger;
    private readonly ClusterWatch _watch;
    private readonly NodeLives _lives;
    private readonly SharedWork _namespaceLoads;
    private WorkflowEngine? _engine;
    private Task _watching = Task.CompletedTask;
    private Task _living = Task.CompletedTask;
    private long _loadedNamespacesVersion = -1;

    public ClusterNode(IClusterStore store, ClusterPlan plan, NodeStatus self, ILoggerFactory logging)
    {
        (Store, _plan) = (store, plan);
        _logger = logging.CreateLogger("Sostenuto");
        Timeouts = new(plan.Beat);
        _watch = new(store, plan, _logger);
        _lives = new(plan, new(store, self), _watch, logging);
        _namespaceLoads = new(LoadNamespacesAsync);
        _watch.Looked += _ => Follow();
        _watch.Looked += before => WarnOfOlderNodes(before, self);
    }

    public IClusterStore Store { get; }

    public PeerTimeouts Timeouts { get; }

    public bool IsInTouch => _lives.Current is { Died.IsCompleted: false } && _watch.ReachesDatabase;

    public IReadOnlyList<string> Peers => _lives.Current?.Peers.Addresses ?? [];

    public IReadOnlyList<NodeStatus> Nodes => _watch.View.Nodes;

    public CancellationToken NextBreak => _lives.Current?.Peers.NextBreak ?? CancellationToken.None;

    public async Task JoinAsync(WorkflowEngine engine)
    {
        _engine = engine;
        var (keeper, stop) = (new ShardKeeper(Store, _watch, engine, _logger), _stopping.Token);
        _watching = Task.Run(() => _watch.RunAsync(stop));
        await _lives.BeginAsync(engine, stop);
        await keeper.TakeAsync();
        _living = Task.WhenAll(
            Task.Run(() => keeper.RunAsync(stop)), Task.Run(() => _lives.RejoinAfterDeathsAsync(engine, stop)));
    }

    public async Task HandOverAsync()
    {
        if (_engine is not { Shards: var shards } || !IsInTouch) return;
        _watch.IsLeaving = true;
        using var patience = new CancellationTokenSource(_plan.LongestHandOver);
        await LookAsync();
        await _engine.Router.TellPeersAsync(new LookAgain());
        while (shards.Held.Length > 0 && IsInTouch && _watch.View.Members.Any(member => member.State == MemberState.Serving))
        {
            if (patience.IsCancellationRequested)
            {
                _logger.HandOverIncomplete(shards.Held.Length);
                return;
            }

            await Task.Delay(HandOverLookInterval);
            await LookAsync();
        }

        Task LookAsync() => Task.WhenAny(_watch.LookAsync());
    }

    public string? OwnerOf(int shard) =>
        _watch.View.Shards[shard].Owner is var owner && _lives.Current?.Peers.Find(owner) is { IsSuspect: false } ? owner : null;

    public bool IsServed(int shard) => _watch.View.Shards[shard].Owner == _watch.Self || OwnerOf(shard) is not null;

    public async Task LookAgainAsync()
    {
        await _watch.LookAsync();
        if (_watch.NamespacesVersion != Volatile.Read(ref _loadedNamespacesVersion)) await _namespaceLoads.NextAsync();
    }

    public Task<byte[]> SendAsync(string node, byte[] call, TimeSpan timeout) =>
        _lives.Current?.Peers.Find(node)?.SendAsync(call, timeout) ?? Task.FromResult(Moved);

    public async Task<GetClusterStatusResponse> DescribeAsync()
    {
        await _watch.LookAsync();
        return _watch.View.Describe();
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _living;
        _engine?.Shards.LoseAll();
        if (_lives.Current is { } life)
        {
            await FinishCallsAsync(life);
            await life.EndAsync();
        }

        await _watching;
        _stopping.Dispose();
    }

    /// <summary>
    /// A task may be on its way through this node. It must be idle twice, because a reply takes a moment to leave.
    /// </summary>
    private async Task FinishCallsAsync(SiloLife life)
    {
        using var patience = new CancellationTokenSource(_plan.LongestHandOver / 2);
        for (var idleTicks = 0; idleTicks < 2 && !patience.IsCancellationRequested;)
        {
            await Task.Delay(HandOverLookInterval);
            idleTicks = life.Peers.HasCallsOut || _engine?.Router.Reception.IsBusy == true ? 0 : idleTicks + 1;
        }
    }

    private void Follow()
    {
        if (_watch.NamespacesVersion != Volatile.Read(ref _loadedNamespacesVersion)) _ = _namespaceLoads.NextAsync();
        _lives.Follow();
    }

    private void WarnOfOlderNodes(ClusterView before, NodeStatus self)
    {
        foreach (var member in _watch.View.Members)
        {
            if (member.State == MemberState.Gone || before.Find(member.Address) is not null) continue;
            if (self.Features.Except(member.Introduction.Features).ToList() is not [_, ..] lacking) continue;
            _logger.NodeLacksFeatures(member.Endpoint, string.Join(", ", lacking));
        }
    }

    private async Task LoadNamespacesAsync()
    {
        var version = _watch.NamespacesVersion;
        if (version == _loadedNamespacesVersion || _engine is null) return;
        await _engine.Registry.LoadAsync();
        await _engine.Keys.LoadAsync();
        Volatile.Write(ref _loadedNamespacesVersion, version);
    }
}
