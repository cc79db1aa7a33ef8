using Google.Protobuf;
using Microsoft.AspNetCore.Http;
using Sostenuto.Engine.Access;
using Sostenuto.Engine.Inspection;

namespace Sostenuto.Server.Rpc;

/// <summary>Makes one principal's calls within this process. They meet the same rules and limits as any client's.</summary>
internal sealed class LocalApi(IReadOnlyDictionary<Type, object> calls, Principal principal, CancellationToken hungUp) : IApi
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(30);

    public Task<TResponse> CallAsync<TRequest, TResponse>(TRequest request)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new() =>
        ((AdmittedCall<TRequest, TResponse>)calls[typeof(TRequest)])
            .CallAsync(request, new(principal, new HeaderDictionary(), DateTime.UtcNow + CallTimeout, hungUp));
}
