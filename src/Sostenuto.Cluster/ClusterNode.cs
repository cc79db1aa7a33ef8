using System.Net;
using System.Net.Sockets;
using Google.Protobuf;
using Microsoft.Extensions.Logging;
using Sostenuto.Cluster.Membership;
using Sostenuto.Cluster.Shards;
using Sostenuto.Cluster.Transport;
using Sostenuto.Engine;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Cluster;

/// <summary>
/// A node's life in the cluster: it joins, joins again whenever it is declared dead, and hands over as it stops.
/// </summary>
internal sealed class ClusterNode : ICluster
{
    private static readonly TimeSpan HandOverLookInterval = TimeSpan.FromMilliseconds(20);

    // A call that was never sent has certainly had no effect, like one that a node has turned away.
    private static readonly byte[] Moved = new PeerReply { Moved = true }.ToByteArray();

    private readonly CancellationTokenSource _stopping = new();
    private readonly ClusterPlan _plan;
    private readonly MembershipTable _members;
    private readonly ILoggerFactory _logging;
    private readonly ILogger _logger;
    private readonly ClusterWatch _watch;
    private readonly SharedWork _namespaceLoads;
    private WorkflowEngine? _engine;
    private volatile SiloLife? _life;
    private Task _watching = Task.CompletedTask;
    private Task _living = Task.CompletedTask;
    private long _loadedNamespacesVersion = -1;

    public ClusterNode(IClusterStore store, ClusterPlan plan, NodeStatus self, ILoggerFactory logging)
    {
        (Store, _plan, _members, _logging) = (store, plan, new(store, self), logging);
        _logger = logging.CreateLogger("Sostenuto");
        Timeouts = new(plan.Beat);
        _watch = new(store, plan, _logger);
        _namespaceLoads = new(LoadNamespacesAsync);
        _watch.Looked += _ => Follow();
    }

    public IClusterStore Store { get; }

    public PeerTimeouts Timeouts { get; }

    public bool IsInTouch => _life is { Died.IsCompleted: false } && _watch.ReachesDatabase;

    public IReadOnlyList<string> Peers => _life?.Peers.Addresses ?? [];

    public CancellationToken NextBreak => _life?.Peers.NextBreak ?? CancellationToken.None;

    public async Task JoinAsync(WorkflowEngine engine)
    {
        _engine = engine;
        var (keeper, stop) = (new ShardKeeper(Store, _watch, engine, _logger), _stopping.Token);
        _watching = Task.Run(() => _watch.RunAsync(stop));
        await BeginLifeAsync(engine, stop);
        await keeper.TakeAsync();
        _living = Task.WhenAll(Task.Run(() => keeper.RunAsync(stop)), Task.Run(() => RejoinAfterDeathsAsync(engine, stop)));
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
        _watch.View.Shards[shard].Owner is var owner && _life?.Peers.Find(owner) is { IsSuspect: false } ? owner : null;

    public bool IsServed(int shard) => _watch.View.Shards[shard].Owner == _watch.Self || OwnerOf(shard) is not null;

    public async Task LookAgainAsync()
    {
        await _watch.LookAsync();
        if (_watch.NamespacesVersion != Volatile.Read(ref _loadedNamespacesVersion)) await _namespaceLoads.NextAsync();
    }

    public Task<byte[]> SendAsync(string node, byte[] call, TimeSpan timeout) =>
        _life?.Peers.Find(node)?.SendAsync(call, timeout) ?? Task.FromResult(Moved);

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
        if (_life is { } life)
        {
            await FinishCallsAsync(life);
            await life.EndAsync();
        }

        await _watching;
        _stopping.Dispose();
    }

    /// <summary>Orleans would share a port that is in use, and cannot take a free one itself.</summary>
    private static int ProbePort(IPEndPoint endpoint)
    {
        using var socket = Listening.On(endpoint);
        return (socket.LocalEndPoint as IPEndPoint ?? endpoint).Port;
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
        if (_life is not { } life) return;
        life.Peers.Follow(_watch.View);
        if (_watch.View.Find(life.Address) is null or { State: MemberState.Gone }) life.Die();
    }

    private async Task LoadNamespacesAsync()
    {
        var version = _watch.NamespacesVersion;
        if (version == _loadedNamespacesVersion || _engine is null) return;
        await _engine.Registry.LoadAsync();
        await _engine.Keys.LoadAsync();
        Volatile.Write(ref _loadedNamespacesVersion, version);
    }

    private async Task BeginLifeAsync(WorkflowEngine engine, CancellationToken stop)
    {
        var life = new SiloLife(_plan, ProbePort(_plan.Listening), _members, engine.Router.Reception, _logging);
        _watch.Self = life.Address;
        try
        {
            await life.JoinAsync(stop).WaitAsync(_plan.LongestJoin + _plan.LongestSilence, stop);

            // Only a look that has begun since it joined may be asked whether it is still a member.
            await LookAgainAsync();
            life.Peers.Follow(_watch.View);
            _life = life;
        }
        catch (Exception failure)
        {
            life.Die();
            await life.EndAsync();
            throw new StartupException($"This node cannot join the cluster: {Explain(failure, life.Address)}", failure);
        }

        await engine.Router.TellPeersAsync(new LookAgain());
    }

    private string Explain(Exception failure, string self)
    {
        var others = _watch.View.Members.Where(member => member.Answers && member.Address != self).ToList();
        return failure.GetBaseException() is StoreUnavailableException or SocketException || others.Count == 0
            ? failure.GetBaseException().Message
            : $"it must reach each of {string.Join(", ", others.Select(member => member.Endpoint))}. "
                + "Check their advertised addresses, and that all nodes have certificates from one authority, or none has.";
    }

    private async Task RejoinAfterDeathsAsync(WorkflowEngine engine, CancellationToken stop)
    {
        while (true)
        {
            if (_life is { } life)
            {
                await life.Died.WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                if (stop.IsCancellationRequested) return;
                (_life, _watch.Self) = (null, null);
                engine.Shards.LoseAll();
                _logger.DeclaredDead();
                await life.EndAsync();
            }

            try
            {
                if (_watch.ReachesDatabase) await BeginLifeAsync(engine, stop);
            }
            catch (StartupException failure)
            {
                if (!stop.IsCancellationRequested) _logger.RejoinFailed(failure.Message);
            }

            if (_life is null) await Task.Delay(_plan.Beat, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (stop.IsCancellationRequested) return;
        }
    }
}
