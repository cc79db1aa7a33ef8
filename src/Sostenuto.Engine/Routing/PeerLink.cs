using Google.Protobuf.WellKnownTypes;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Routing;

/// <summary>Sends calls to another node's <see cref="Reception"/>, and throws here what was thrown there.</summary>
internal readonly struct PeerLink(ICluster cluster, string node)
{
    private static readonly TimeSpan ReminderInterval = TimeSpan.FromMilliseconds(250);

    public async Task<ByteString> SendAsync(IMessage request, int? shard, TimeSpan timeout)
    {
        var (broken, reply) = (cluster.NextBreak, cluster.SendAsync(node, Call(request, shard).ToByteArray(), timeout));
        await ((Task)reply).WaitAsync(broken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return Open(await UnlessLostAsync(reply), shard);
    }

    /// <summary>When the caller's patience ends, the node is told to answer, because it may have a task in hand.</summary>
    public async Task<ByteString> SendAndWaitAsync(IMessage request, int shard, Caller caller)
    {
        var call = Call(request, shard);
        (call.WaitId, call.FollowsNextRunId) = (Guid.NewGuid().ToString("N"), caller.FollowsNextRunId);
        (call.HidesTransientEvents, call.MayWaitMillis) = (caller.HidesTransientEvents, (long)caller.MayWait.TotalMilliseconds);
        var broken = cluster.NextBreak;
        var reply = cluster.SendAsync(node, call.ToByteArray(), Reception.LongestWait + cluster.Timeouts.Call);
        var end = new EndWait { WaitId = call.WaitId };
        while (!reply.IsCompleted && !caller.Patience.IsCancellationRequested)
        {
            using var either = CancellationTokenSource.CreateLinkedTokenSource(caller.Patience, broken);
            await ((Task)reply).WaitAsync(either.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (reply.IsCompleted || !broken.IsCancellationRequested) continue;

            broken = cluster.NextBreak;
            Task check = SendAsync(new CheckWait { WaitId = call.WaitId }, shard: null, cluster.Timeouts.Ask);
            await check.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (check.IsCompletedSuccessfully) continue;
            _ = SendAsync(end, shard: null, cluster.Timeouts.Call);
            return Open(await UnlessLostAsync(reply), shard);
        }

        // It is told again and again, because the word may overtake the call.
        for (var waited = TimeSpan.Zero; !reply.IsCompleted; waited += ReminderInterval)
        {
            if (waited >= cluster.Timeouts.Call) throw new OwnerUnavailableException($"Node {node} did not answer.");
            _ = SendAsync(end, shard: null, cluster.Timeouts.Call);
            await ((Task)reply).WaitAsync(ReminderInterval).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return Open(await reply, shard);
    }

    private static PeerCall Call(IMessage request, int? shard)
    {
        var call = new PeerCall { Method = request.GetType().Name, Request = request.ToByteString() };
        if (shard is { } owned) call.Shard = owned;
        return call;
    }

    /// <summary>A call or its reply may have been lost with a connection, and nothing would tell of that.</summary>
    private async ValueTask<byte[]> UnlessLostAsync(Task<byte[]> reply)
    {
        await ((Task)reply).WaitAsync(cluster.Timeouts.Ask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return reply.IsCompleted ? await reply : throw new OwnerUnavailableException($"The connection to node {node} broke.");
    }

    private ByteString Open(byte[] bytes, int? shard) => PeerReply.Parser.ParseFrom(bytes) switch
    {
        { HasResponse: true } reply => reply.Response,
        { Refusal: { } refusal } => throw new RefusalException(
            (RefusalCode)refusal.Code, refusal.Message, refusal.HasDetail ? Any.Parser.ParseFrom(refusal.Detail) : null),
        { Moved: true } => throw new ShardLostException(shard ?? 0),
        { IsRemote: true } reply => throw new RemoteUnavailableException(reply.Unavailable),
        { HasUnavailable: true } reply => throw new OwnerUnavailableException(reply.Unavailable),
        _ => throw new InvalidOperationException($"The call failed on node {node}, whose log has the cause."),
    };
}
