using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;

namespace Sostenuto.Cli.Remote;

/// <summary>A call that brought no usable answer. The message is one line for the terminal.</summary>
internal sealed class RemoteException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>Calls a running server. The SDK's client is of no use here, because the tool lacks its native library.</summary>
internal sealed class RemoteServer(string address)
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan CallTimeout = TimeSpan.FromMinutes(1);

    /// <summary>The method is named after its request type.</summary>
    /// <exception cref="RemoteException">The address is bad, or the server cannot be reached or refuses.</exception>
    public async Task<TResponse> CallAsync<TRequest, TResponse>(string service, TRequest request, CancellationToken stop)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        using var channel = GrpcChannel.ForAddress(Url(), new()
        {
            // A proxy for the web cannot carry gRPC in the clear.
            HttpHandler = new SocketsHttpHandler { UseProxy = false, ConnectTimeout = ConnectTimeout },
            DisposeHttpClient = true,
            MaxReceiveMessageSize = null,
        });
        var name = typeof(TRequest).Name[..^"Request".Length];
        var method =
            new Method<TRequest, TResponse>(MethodType.Unary, service, name, Marshaller<TRequest>(), Marshaller<TResponse>());
        try
        {
            return await channel.CreateCallInvoker().AsyncUnaryCall(
                method, host: null, new(deadline: DateTime.UtcNow + CallTimeout, cancellationToken: stop), request);
        }
        catch (RpcException failure)
        {
            throw new RemoteException(Explain(failure.Status), failure);
        }
    }

    private static Marshaller<T> Marshaller<T>() where T : IMessage<T>, new() =>
        new(message => message.ToByteArray(), new MessageParser<T>(() => new()).ParseFrom);

    private Uri Url() =>
        Uri.TryCreate($"http://{address.Trim()}", UriKind.Absolute, out var url)
        && url is { PathAndQuery: "/", UserInfo: "", Fragment: "" }
        && address.Trim().EndsWith($":{url.Port}", StringComparison.Ordinal)
            ? url
            : throw new RemoteException($"The server's address must be HOST:PORT, but is '{address}'.");

    private string Explain(Status status) => status switch
    {
        { StatusCode: StatusCode.DeadlineExceeded } => $"{address} did not answer within a minute.",
        { StatusCode: StatusCode.Unimplemented } => $"{address} is not a Sostenuto server, or is too old for this command.",
        { DebugException: { } cause } => $"Cannot reach a server at {address}: {cause.GetBaseException().Message}",
        _ => status.Detail,
    };
}
