using Google.Protobuf;
using Grpc.Core;
using Sostenuto.Server.Remotes;

namespace Sostenuto.Cli.Remote;

/// <summary>A call that brought no usable answer. The message is one line for the terminal.</summary>
internal sealed class RemoteException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>Calls a running server. The SDK's client is of no use here, because the tool lacks its native library.</summary>
internal sealed class RemoteServer(string address)
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromMinutes(1);

    /// <summary>The method is named after its request type.</summary>
    /// <exception cref="RemoteException">The address is bad, or the server cannot be reached or refuses.</exception>
    public async Task<TResponse> CallAsync<TRequest, TResponse>(
        string service, TRequest request, CancellationToken stop, TimeSpan longerBy = default)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        using var channel = Channels.Open(address.Trim())
            ?? throw new RemoteException($"The server's address must be HOST:PORT, but is '{address}'.");
        try
        {
            return await channel.CallAsync<TRequest, TResponse>(
                service, request, new(deadline: DateTime.UtcNow + CallTimeout + longerBy, cancellationToken: stop));
        }
        catch (RpcException failure)
        {
            throw new RemoteException(Explain(failure.Status), failure);
        }
    }

    private string Explain(Status status) => status switch
    {
        { StatusCode: StatusCode.DeadlineExceeded } => $"{address} did not answer in time.",
        { StatusCode: StatusCode.Unimplemented } => $"{address} is not a Sostenuto server, or is too old for this command.",
        { DebugException: { } cause } => $"Cannot reach a server at {address}: {cause.GetBaseException().Message}",
        _ => status.Detail,
    };
}
