using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Logging;
using Sostenuto.Cluster.Membership;
using Sostenuto.Engine.Routing;

namespace Sostenuto.Cluster.Transport;

/// <summary>The other nodes that one life of this node can call.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source without a timer holds nothing to dispose.")]
internal sealed class PeerDirectory(string self, PeerServices services, Reception reception, ClusterPlan plan, ILogger logger)
{
    private readonly Lock _lock = new();
    private volatile ImmutableDictionary<string, Peer> _peers = [];
    private CancellationTokenSource _nextBreak = new();
    private bool _isClosed;

    public IReadOnlyList<string> Addresses => [.. _peers.Keys];

    public CancellationToken NextBreak => Volatile.Read(ref _nextBreak).Token;

    public bool HasCallsOut => _peers.Values.Any(peer => peer.HasCallsOut);

    public Peer? Find(string address) => _peers.GetValueOrDefault(address);

    public void Follow(ClusterView view)
    {
        lock (_lock)
        {
            var answering = view.Members.Where(member => member.Answers && member.Address != self && !_isClosed).ToList();
            foreach (var (address, peer) in _peers.Where(peer => !answering.Exists(member => member.Address == peer.Key)))
            {
                _peers = _peers.Remove(address);
                peer.Leave();
            }

            foreach (var member in answering.Where(member => !_peers.ContainsKey(member.Address)))
            {
                var address = member.Address;
                _peers = _peers.Add(
                    address, new(self, member.Endpoint, services.Of(address), plan, logger, () => reception.EndWaitsOf(address)));
            }
        }
    }

    /// <summary>Orleans does not say whose connection it was.</summary>
    public void ConnectionEnded()
    {
        _ = Interlocked.Exchange(ref _nextBreak, new()).CancelAsync();
        foreach (var peer in _peers.Values.Where(peer => !peer.IsSuspect)) peer.Check();
    }

    public void Close()
    {
        lock (_lock) _isClosed = true;
        Follow(ClusterView.Empty);
    }
}
