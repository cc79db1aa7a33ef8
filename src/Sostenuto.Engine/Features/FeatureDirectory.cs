using Microsoft.Extensions.Logging;
using Sostenuto.Core.Features;
using Sostenuto.Engine.Replication;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Routing;

namespace Sostenuto.Engine.Features;

/// <summary>
/// Knows which features each node of this cluster and each remote cluster can handle. A node lists its features in its entry
/// among the members. A cluster lists those that all its nodes have, in each fetch of tasks and in each answer to one.
/// </summary>
internal sealed class FeatureDirectory(NodeStatus self, ICluster? cluster, Topology topology, ILogger logger)
{
    /// <summary>The features that every node of this cluster can handle.</summary>
    public IEnumerable<string> OfThisCluster =>
        self.Features.Where(name => Nodes.All(node => node.Features.Contains(name)));

    private IReadOnlyList<NodeStatus> Nodes => cluster?.Nodes is [_, ..] nodes ? nodes : [self];

    /// <summary>The gate of a namespace that lives in these clusters. It follows upgrades as they happen.</summary>
    public FeatureGate GateFor(IEnumerable<string> clusters) => new(() =>
    [
        .. Nodes.Select(node => new FeatureSupport($"node {AddressOf(node)}", node.Features)),
        .. clusters.Except([topology.Name]).Select(name => new FeatureSupport($"cluster {name}", topology.FeaturesOf(name))),
    ]);

    /// <summary>
    /// Stores what a remote cluster has said, so that its features stay usable if it is away after a restart or a failover.
    /// </summary>
    public async ValueTask LearnAsync(string remote, IReadOnlyCollection<string> features)
    {
        var before = topology.FeaturesOf(remote);
        if (before.ToHashSet().SetEquals(features)) return;
        await topology.WriteAsync(record =>
        {
            if (record.Remotes.FirstOrDefault(known => known.Name == remote) is not { } found) return;
            record.RemoteFeatures[found.Id] = new() { Names = { features } };
        });
        if (before.Except(features).ToList() is [_, ..] lost) logger.FeaturesLost(remote, Printable.Of(string.Join(", ", lost)));
    }

    /// <summary>
    /// A cluster that is added to a namespace copies all that the namespace has. Nothing records which features are in use
    /// there, so the operator is warned rather than refused.
    /// </summary>
    public void WarnIfOlder(string added, string namespaceName)
    {
        if (OfThisCluster.Except(topology.FeaturesOf(added)).ToList() is not [_, ..] lacking) return;
        logger.OlderClusterAdded(added, Printable.Of(namespaceName), string.Join(", ", lacking));
    }

    /// <summary>As the status of the cluster and the log name the node. A server that is alone has only an API address.</summary>
    private static string AddressOf(NodeStatus node) => node.Address is "" ? node.ApiAddress : node.Address;
}
