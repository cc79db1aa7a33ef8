namespace Sostenuto.Engine.Replication.Remotes;

/// <summary>Calls the other clusters by their names.</summary>
internal sealed class RemoteLinks(Topology topology, IDialer dialer, CancellationToken stopping)
{
    public static readonly TimeSpan UsualTimeout = TimeSpan.FromSeconds(15);

    public async Task<TResponse> CallAsync<TRequest, TResponse>(
        string cluster, Func<Parties, TRequest> request, TimeSpan? timeout = null, CancellationToken? stop = null)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        var remote = topology.Require(cluster);
        return await dialer.CallAsync<TRequest, TResponse>(
            remote.Address,
            request(new() { CallerId = topology.Id, CalleeId = remote.Id }),
            timeout ?? UsualTimeout,
            stop ?? stopping);
    }
}
