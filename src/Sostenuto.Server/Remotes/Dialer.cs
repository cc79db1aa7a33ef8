using System.Collections.Concurrent;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using Sostenuto.Core.Requests;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Storage;
using Sostenuto.Server.Access;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Server.Remotes;

/// <summary>Keeps a connection to each other cluster.</summary>
internal sealed class Dialer(Reloading<PeerCredentials> credentials) : IDialer, IDisposable
{
    private const string Secure = "https://";

    // Far more than there can be clusters. An operator's mistyped addresses must not pile up.
    private const int MostChannels = 256;

    private readonly ConcurrentDictionary<(string Address, TlsIdentity Tls), GrpcChannel> _channels = new();

    public static bool IsAddress(string address) =>
        Channels.UrlOf(IsSecure(address) ? address[Secure.Length..] : address, IsSecure(address)) is not null;

    public async Task<TResponse> CallAsync<TRequest, TResponse>(
        string address, TRequest request, TimeSpan timeout, CancellationToken stop)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        try
        {
            return await SendAsync<TRequest, TResponse>(
                address, ReplicationService.Name, request, new(deadline: DateTime.UtcNow + timeout, cancellationToken: stop));
        }
        catch (RpcException failure)
        {
            throw Unreachable(address, failure) ?? Translate(address, failure);
        }
    }

    /// <summary>Null if the status is the other cluster's answer to the request itself.</summary>
    public static Exception? Unreachable(string address, RpcException failure) => failure.Status switch
    {
        { StatusCode: StatusCode.Cancelled } or { StatusCode: StatusCode.DeadlineExceeded, Detail: "" or "Deadline Exceeded" } =>
            new RemoteUnavailableException($"The cluster at {address} did not answer in time.", failure),

        // This passes once an operator has mended the key. It says nothing of the request, nor of a client's own credential.
        { StatusCode: StatusCode.Unauthenticated or StatusCode.PermissionDenied } => new RemoteUnavailableException(
            $"The cluster at {address} refuses this one's key from --peer-keys, or the lack of one. {failure.Status.Detail}",
            failure),
        { DebugException: { } cause } => new RemoteUnavailableException(
            $"The cluster at {address} cannot be reached: {cause.GetBaseException().Message.TrimEnd('.')}.", failure),
        _ => null,
    };

    public Task<TResponse> SendAsync<TRequest, TResponse>(string address, string service, TRequest request, CallOptions options)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        if (_channels.Count > MostChannels) Dispose();
        var (tls, keys) = credentials.Value;
        var channel = _channels.GetOrAdd((address, tls), _ => Open(address, tls) ?? throw RefusalException.Invalid(
            $"A cluster's address must be HOST:PORT or https://HOST:PORT, but is '{Excerpt.Of(address)}'."));
        return channel.CallAsync<TRequest, TResponse>(service, request, options.WithCredential(keys.GetValueOrDefault(address)));
    }

    public void Dispose()
    {
        foreach (var key in _channels.Keys)
        {
            if (_channels.TryRemove(key, out var channel)) channel.Dispose();
        }
    }

    private static bool IsSecure(string address) => address.StartsWith(Secure, StringComparison.OrdinalIgnoreCase);

    private static GrpcChannel? Open(string address, TlsIdentity tls) =>
        IsSecure(address) ? Channels.Open(address[Secure.Length..], tls.AsClient()) : Channels.Open(address);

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
