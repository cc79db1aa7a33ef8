using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Routing;

/// <summary>Where one kind of call is served, whether it comes from this node or from another.</summary>
internal abstract class Endpoint(Manner manner)
{
    public bool Is(Manner asked) => (manner & asked) != 0;

    public abstract Task<ByteString> ServeAsync(int? shard, ByteString request, Caller caller);
}

internal sealed class Endpoint<TRequest, TResponse>(
    Manner manner, Func<TRequest, Caller, Task<TResponse>> handler, ShardLeases shards) : Endpoint(manner)
    where TRequest : IMessage<TRequest>, new() where TResponse : IMessage<TResponse>, new()
{
    private readonly MessageParser<TRequest> _requests = new(() => new());

    public MessageParser<TResponse> Responses { get; } = new(() => new());

    public Func<TRequest, Caller, Task<TResponse>> Handler => handler;

    public override async Task<ByteString> ServeAsync(int? shard, ByteString request, Caller caller)
    {
        var parsed = _requests.ParseFrom(request);
        var response = shard is { } owned ? ServeAsync(shards.Require(owned), parsed, caller) : handler(parsed, caller);
        return (await response).ToByteString();
    }

    /// <exception cref="ShardLostException">The call may be taken to the new owner.</exception>
    public async Task<TResponse> ServeAsync(ShardLease lease, TRequest request, Caller caller)
    {
        var arrival = shards.Moment();
        using var patience =
            Is(Manner.Waits) ? CancellationTokenSource.CreateLinkedTokenSource(caller.Patience, lease.Lost) : null;
        TResponse response;
        try
        {
            response = await handler(request, caller with { Patience = patience?.Token ?? caller.Patience });
        }
        catch (RefusalException)
        {
            // A wait that the loss has cut short says nothing about the workflow.
            if (patience is not null && lease.Lost.IsCancellationRequested) throw new ShardLostException(lease.Shard);
            await ConfirmAsync(lease, arrival);
            throw;
        }

        await ConfirmAsync(lease, arrival);
        return response;
    }

    private async ValueTask ConfirmAsync(ShardLease lease, long arrival)
    {
        if (!Is(Manner.Confirmed) || await shards.ConfirmAsync(lease, arrival)) return;

        // The node may have taken the shard again during the call, and committed under the new lease.
        throw Is(Manner.Repeatable)
            ? new ShardLostException(lease.Shard)
            : new OwnerUnavailableException($"Shard {lease.Shard} moved to another node during the call.");
    }
}
