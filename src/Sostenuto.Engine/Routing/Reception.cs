using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Routing;

/// <summary>Serves the calls of other nodes. It passes none on, so no call can go round in circles.</summary>
internal sealed class Reception(IReadOnlyDictionary<string, Endpoint> endpoints, ILogger logger)
{
    /// <summary>Longer than any caller waits. It ends the waits of a node that has died.</summary>
    public static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(70);

    private readonly ConcurrentDictionary<string, Wait> _waits = new();
    private int _calls;

    public bool IsBusy => Volatile.Read(ref _calls) > 0;

    /// <summary>Never throws: whatever goes wrong is in the reply.</summary>
    public async Task<byte[]> ReceiveAsync(string sender, byte[] bytes)
    {
        PeerReply reply;
        var method = nameof(PeerCall);
        Interlocked.Increment(ref _calls);
        try
        {
            var call = PeerCall.Parser.ParseFrom(bytes);
            method = call.Method;
            reply = new() { Response = await ServeAsync(sender, call) };
        }
        catch (RefusalException refusal)
        {
            reply = new() { Refusal = new() { Code = (int)refusal.Code, Message = refusal.Message } };
            if (refusal.PackedDetail is { } detail) reply.Refusal.Detail = detail.ToByteString();
        }
        catch (ShardLostException)
        {
            reply = new() { Moved = true };
        }
        catch (StoreUnavailableException failure)
        {
            reply = new() { Unavailable = failure.Message, IsRemote = failure is RemoteUnavailableException };
        }
        catch (Exception failure)
        {
            logger.PeerCallFailed(Printable.Of(method), failure);
            reply = new() { Fault = true };
        }

        Interlocked.Decrement(ref _calls);
        return reply.ToByteArray();
    }

    public Task CheckWaitAsync(string waitId) =>
        _waits.ContainsKey(waitId) ? Task.CompletedTask : throw RefusalException.NotFound("The call does not wait here.");

    public Task EndWaitAsync(string waitId)
    {
        if (_waits.TryGetValue(waitId, out var wait)) wait.Ended.TrySetResult(Ending.Asked);
        return Task.CompletedTask;
    }

    /// <summary>The polls of a node that may be gone would take tasks that reach no worker.</summary>
    public void EndWaitsOf(string sender)
    {
        foreach (var wait in _waits.Values.Where(wait => wait.Sender == sender)) wait.Ended.TrySetResult(Ending.SenderMissing);
    }

    private async Task<ByteString> ServeAsync(string sender, PeerCall call)
    {
        if (!endpoints.TryGetValue(call.Method, out var endpoint))
        {
            throw new StoreUnavailableException("The node that owns this is of a version that lacks the call.");
        }

        int? shard = call.HasShard ? call.Shard : null;
        if (call.WaitId.Length == 0) return await endpoint.ServeAsync(shard, call.Request, default);

        var wait = _waits[call.WaitId] = new(sender, new(TaskCreationOptions.RunContinuationsAsynchronously));
        using var patience = new CancellationTokenSource(LongestWait);
        try
        {
            var caller = new Caller(patience.Token, CancellationToken.None)
            {
                FollowsNextRunId = call.FollowsNextRunId,
                HidesTransientEvents = call.HidesTransientEvents,
                MayWait = call.HasMayWaitMillis ? TimeSpan.FromMilliseconds(call.MayWaitMillis) : LongestWait,
            };
            var response = endpoint.ServeAsync(shard, call.Request, caller);
            if (await Task.WhenAny(response, wait.Ended.Task) != response) await patience.CancelAsync();
            return await response;
        }
        catch (RefusalException) when (wait.Ended.Task is { IsCompleted: true, Result: Ending.SenderMissing })
        {
            // The sender may be there after all, and its caller has patience left.
            throw new ShardLostException(call.Shard);
        }
        finally
        {
            _waits.TryRemove(call.WaitId, out _);
        }
    }

    private enum Ending
    {
        Asked,
        SenderMissing,
    }

    private sealed record Wait(string Sender, TaskCompletionSource<Ending> Ended);
}
