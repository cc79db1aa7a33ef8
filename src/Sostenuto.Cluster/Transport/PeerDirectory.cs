using System.Collections.Immutable;
using Sostenuto.Cluster.Membership;
using Sostenuto.Engine.Routing;

namespace Sostenuto.Cluster.Transport;

/// <summary>The other nodes that one life of this node can call.</summary>
internal sealed class PeerDirectory(string self, PeerServices services, Reception reception, TimeSpan beat)
{
    private readonly Lock _lock = new();
    private volatile ImmutableDictionary<string, Peer> _peers = [];
    private bool _isClosed;

    public IReadOnlyList<string> Addresses => [.. _peers.Keys];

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
                    address, new(self, member.Endpoint, services.Of(address), beat, () => reception.EndWaitsOf(address)));
            }
        }
    }

    public void CheckAll()
    {
        foreach (var peer in _peers.Values.Where(peer => !peer.IsSuspect)) peer.Check();
    }

    public void Close()
    {
        lock (_lock) _isClosed = true;
        Follow(ClusterView.Empty);
    }
}
