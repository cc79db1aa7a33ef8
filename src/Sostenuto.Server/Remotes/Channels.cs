using System.Net.Security;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;

namespace Sostenuto.Server.Remotes;

/// <summary>Calls another server without generated stubs. A method is named after its request type.</summary>
internal static class Channels
{
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);

    /// <summary>Null unless the address is HOST:PORT.</summary>
    public static Uri? UrlOf(string address, bool isSecure) =>
        Uri.TryCreate($"{(isSecure ? "https" : "http")}://{address}", UriKind.Absolute, out var url)
        && url is { PathAndQuery: "/", UserInfo: "", Fragment: "" }
        && address.EndsWith($":{url.Port}", StringComparison.Ordinal)
            ? url
            : null;

    /// <summary>Null unless the address is HOST:PORT. The server's name stands in for the host in its certificate.</summary>
    public static GrpcChannel? Open(string address, SslClientAuthenticationOptions? tls = null, string? serverName = null)
    {
        if (UrlOf(address, isSecure: tls is not null) is not { } url) return null;

        // With a client of our own, each call connects if it must, and none waits out the channel's backoff.
        var handler = new SocketsHttpHandler
        {
            // A proxy for the web cannot carry gRPC in the clear.
            UseProxy = false,
            AllowAutoRedirect = false,
            SslOptions = tls ?? new(),
            ConnectTimeout = ConnectTimeout,
            EnableMultipleHttp2Connections = true,

            // A long poll on a link that has gone silent would otherwise last until its deadline.
            KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests,
            KeepAlivePingDelay = ConnectTimeout,
            KeepAlivePingTimeout = ConnectTimeout,
        };
        return GrpcChannel.ForAddress(url, new()
        {
            HttpClient = new(handler) { Timeout = Timeout.InfiniteTimeSpan, DefaultRequestHeaders = { Host = serverName } },
            DisposeHttpClient = true,
            MaxReceiveMessageSize = null,
        });
    }

    public static async Task<TResponse> CallAsync<TRequest, TResponse>(
        this GrpcChannel channel, string service, TRequest request, CallOptions options)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        var name = typeof(TRequest).Name[..^"Request".Length];
        var method = new Method<TRequest, TResponse>(MethodType.Unary, service, name, Wire<TRequest>.Form, Wire<TResponse>.Form);
        using var call = channel.CreateCallInvoker().AsyncUnaryCall(method, host: null, options, request);
        return await call;
    }

    /// <summary>Whether the text can go in a header as a bearer token.</summary>
    public static bool IsCredential(string text) => text.Length > 0 && text.All(c => c is > ' ' and <= '~');

    public static CallOptions WithCredential(this CallOptions options, string? credential) => credential is null
        ? options
        : options.WithHeaders([.. options.Headers ?? [], new("authorization", $"Bearer {credential}")]);

    private static class Wire<T> where T : IMessage<T>, new()
    {
        public static readonly Marshaller<T> Form =
            new(message => message.ToByteArray(), new MessageParser<T>(() => new()).ParseFrom);
    }
}
