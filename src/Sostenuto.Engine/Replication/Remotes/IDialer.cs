using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Remotes;

/// <summary>Makes the calls of the replication service on another cluster's ordinary port.</summary>
internal interface IDialer
{
    /// <exception cref="RemoteUnavailableException">No answer came, or the cluster cannot serve the call for now.</exception>
    /// <exception cref="RefusalException">The address is none, or the cluster refuses.</exception>
    Task<TResponse> CallAsync<TRequest, TResponse>(string address, TRequest request, TimeSpan timeout, CancellationToken stop)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new();
}
