using Google.Protobuf;
using Microsoft.AspNetCore.Http;
using Sostenuto.Engine.Access;
using Sostenuto.Engine.Inspection;

namespace Sostenuto.Server.Rpc;

/// <summary>Makes one principal's calls within this process. They meet the same rules and limits as any client's.</summary>
internal sealed class LocalApi(IReadOnlyDictionary<Type, object> calls, Principal principal, CancellationToken hungUp) : IApi
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(30);

    private readonly HeaderDictionary _headers = new() { [Call.ClientName] = Call.OwnTools };

    public Task<TResponse> CallAsync<TRequest, TResponse>(TRequest request)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new() =>
        ((AdmittedCall<TRequest, TResponse>)calls[typeof(TRequest)])
            .CallAsync(request, new(principal, _headers, DateTime.UtcNow + CallTimeout, hungUp));
}
