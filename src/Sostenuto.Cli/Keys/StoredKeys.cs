using Google.Protobuf;
using Microsoft.Extensions.Logging.Abstractions;
using Sostenuto.Engine.Access;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Cli.Keys;

/// <summary>Answers the calls about keys from a database, with no server. That is how the first key comes to be.</summary>
internal sealed class StoredKeys(IStore store) : IApi, IDisposable
{
    // The nodes of a cluster notice at their next heartbeat.
    private readonly ApiKeys _keys =
        new(store.Keys, tellPeers: () => Task.CompletedTask, TimeProvider.System, NullLogger.Instance);

    public async Task<TResponse> CallAsync<TRequest, TResponse>(TRequest request)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        await _keys.LoadAsync();
        IMessage response = request switch
        {
            CreateApiKeyRequest create => await _keys.CreateAsync(create),
            ListApiKeysRequest list => await _keys.ListAsync(list),
            RevokeApiKeyRequest revoke => await _keys.RevokeAsync(revoke),
            _ => throw new NotSupportedException($"{typeof(TRequest).Name} needs a server."),
        };
        return (TResponse)response;
    }

    public void Dispose() => store.Dispose();
}
