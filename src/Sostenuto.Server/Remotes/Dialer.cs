using System.Collections.Concurrent;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Search;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Storage;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Server.Remotes;

/// <summary>Keeps a connection to each other cluster.</summary>
internal sealed class Dialer : IDialer, IDisposable
{
    // Far more than there can be clusters. An operator's mistyped addresses must not pile up.
    private const int MostChannels = 256;

    private readonly ConcurrentDictionary<string, GrpcChannel> _channels = new();

    public async Task<TResponse> CallAsync<TRequest, TResponse>(
        string address, TRequest request, TimeSpan timeout, CancellationToken stop)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        try
        {
            return await ChannelTo(address).CallAsync<TRequest, TResponse>(
                ReplicationService.Name, request, new(deadline: DateTime.UtcNow + timeout, cancellationToken: stop));
        }
        catch (RpcException failure)
        {
            throw Unreachable(address, failure) ?? Translate(address, failure);
        }
    }

    /// <summary>Null if the status is the other cluster's own answer.</summary>
    public static Exception? Unreachable(string address, RpcException failure) => failure.Status switch
    {
        { StatusCode: StatusCode.Cancelled } or { StatusCode: StatusCode.DeadlineExceeded, Detail: "" or "Deadline Exceeded" } =>
            new RemoteUnavailableException($"The cluster at {address} did not answer in time.", failure),
        { DebugException: { } cause } => new RemoteUnavailableException(
            $"The cluster at {address} cannot be reached: {cause.GetBaseException().Message.TrimEnd('.')}.", failure),
        _ => null,
    };

    public GrpcChannel ChannelTo(string address)
    {
        if (_channels.Count > MostChannels) Dispose();
        return _channels.GetOrAdd(address, _ => Channels.Open(address)
            ?? throw RefusalException.Invalid($"A cluster's address must be HOST:PORT, but is '{Excerpt.Of(address)}'."));
    }

    public void Dispose()
    {
        foreach (var address in _channels.Keys)
        {
            if (_channels.TryRemove(address, out var channel)) channel.Dispose();
        }
    }

    private static Exception Translate(string address, RpcException failure) => failure.StatusCode switch
    {
        StatusCode.Unavailable or StatusCode.ResourceExhausted =>
            new RemoteUnavailableException($"The cluster at {address} is unavailable: {failure.Status.Detail}", failure),
        StatusCode.Unimplemented => RefusalException.Unmet($"{address} is not a Sostenuto server that can replicate."),
        StatusCode.NotFound => RefusalException.NotFound(failure.Status.Detail),
        StatusCode.InvalidArgument => RefusalException.Invalid(failure.Status.Detail),
        _ => RefusalException.Unmet(failure.Status.Detail),
    };
}
