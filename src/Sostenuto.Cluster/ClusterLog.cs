using Microsoft.Extensions.Logging;

namespace Sostenuto.Cluster;

internal static partial class ClusterLog
{
    [LoggerMessage(LogLevel.Information, "Node {Node} is {State}.")]
    public static partial void MemberChanged(this ILogger logger, string node, string state);

    [LoggerMessage(
        LogLevel.Warning,
        "Node {Node} is of an older release, without the features {Features}. These features are held back until the node "
        + "is upgraded or stopped. The node may mishandle any workflow or schedule that already uses them.")]
    public static partial void NodeLacksFeatures(this ILogger logger, string node, string features);

    [LoggerMessage(LogLevel.Information, "This node has taken {Taken} shards, and now has {Held}.")]
    public static partial void ShardsTaken(this ILogger logger, int taken, int held);

    [LoggerMessage(LogLevel.Warning, "Shards could not be taken. It will be tried again. {Cause}")]
    public static partial void TakeFailed(this ILogger logger, string cause);

    [LoggerMessage(LogLevel.Error, "This node cannot reach the database, and serves nothing until it can. {Cause}")]
    public static partial void OutOfTouch(this ILogger logger, string cause);

    [LoggerMessage(LogLevel.Warning, "This node reaches the database again.")]
    public static partial void BackInTouch(this ILogger logger);

    [LoggerMessage(LogLevel.Error, "Node {Node} is alive, but this one cannot reach it. Mend the network, or stop one of them.")]
    public static partial void PeerUnreachable(this ILogger logger, string node);

    [LoggerMessage(LogLevel.Warning, "This node was declared dead. It has given up its shards, and joins again.")]
    public static partial void DeclaredDead(this ILogger logger);

    [LoggerMessage(LogLevel.Error, "It will be tried again. {Cause}")]
    public static partial void RejoinFailed(this ILogger logger, string cause);

    [LoggerMessage(LogLevel.Warning, "{Held} shards were not taken over in time. They will be once this node has stopped.")]
    public static partial void HandOverIncomplete(this ILogger logger, int held);

    [LoggerMessage(LogLevel.Warning, "This node's clock is {Seconds:0.0} s from the database's. Timers are off by as much.")]
    public static partial void ClockSkewed(this ILogger logger, double seconds);
}
