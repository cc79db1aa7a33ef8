using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Routing;

/// <summary>This node's place among those that share a store: who they are, what they own, and how to call them.</summary>
internal interface ICluster : IAsyncDisposable
{
    IClusterStore Store { get; }

    PeerTimeouts Timeouts { get; }

    /// <summary>Whether this node is a member and reaches the database. Otherwise it can serve no call.</summary>
    bool IsInTouch { get; }

    /// <summary>The other members that are alive.</summary>
    IReadOnlyList<string> Peers { get; }

    /// <summary>
    /// What each member said of itself, at the last look. That includes this node, and any that is joining, leaving or silent.
    /// </summary>
    IReadOnlyList<NodeStatus> Nodes { get; }

    /// <summary>Cancelled when a connection to any other node next ends, which may lose what was on its way.</summary>
    CancellationToken NextBreak { get; }

    /// <summary>Returns once the node is a member and has taken its share of the shards for <paramref name="engine"/>.</summary>
    /// <exception cref="StartupException">It cannot join.</exception>
    Task JoinAsync(WorkflowEngine engine);

    /// <summary>Returns once the other nodes have taken this one's shards, or it is no use waiting for that.</summary>
    Task HandOverAsync();

    /// <summary>The other node that owned the shard at the last look. Null if there is none, or it does not answer.</summary>
    string? OwnerOf(int shard);

    /// <summary>Whether the owner at the last look, be that this node, answers.</summary>
    bool IsServed(int shard);

    /// <summary>Reads the cluster from the store again, and the namespaces too if they have changed.</summary>
    Task LookAgainAsync();

    /// <summary>Takes a call to the <see cref="Router"/> of another node.</summary>
    /// <exception cref="OwnerUnavailableException">No reply came, though the call may have had its effect.</exception>
    Task<byte[]> SendAsync(string node, byte[] call, TimeSpan timeout);

    Task<GetClusterStatusResponse> DescribeAsync();
}
