using System.Net;
using Sostenuto.Cluster.Transport;

namespace Sostenuto.Cluster;

/// <summary>How a node meets the others.</summary>
internal sealed record ClusterPlan
{
    /// <summary>Port 0 takes a free one.</summary>
    public IPEndPoint Listening { get; init; } = new(IPAddress.Loopback, 0);

    /// <summary>Where the others call it. Port 0 stands for the one that it listens on.</summary>
    public IPEndPoint Advertised { get; init; } = new(IPAddress.Loopback, 0);

    public MutualTls? Tls { get; init; }

    /// <summary>Whether other machines can reach the port, and need no certificate for it.</summary>
    public bool IsExposed =>
        Tls is null && !(IPAddress.IsLoopback(Listening.Address) && IPAddress.IsLoopback(Advertised.Address));

    /// <summary>The interval of heartbeats and of probes, in real time.</summary>
    public TimeSpan Beat { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>A node that has not reached the database for this long loses its shards.</summary>
    public TimeSpan LongestSilence => 4 * Beat;

    /// <summary>Long enough for the members that have crashed to be declared dead.</summary>
    public TimeSpan LongestJoin { get; init; } = TimeSpan.FromSeconds(20);

    public TimeSpan LongestHandOver { get; init; } = TimeSpan.FromSeconds(10);
}
