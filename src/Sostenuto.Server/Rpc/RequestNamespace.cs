using Google.Protobuf;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine;
using Sostenuto.Engine.Namespaces;
using Temporalio.Api.OperatorService.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Server.Rpc;

/// <summary>Finds the namespace that a kind of request names, or that its task token or id does.</summary>
internal sealed class RequestNamespace<TRequest>(WorkflowEngine engine)
{
    private readonly Func<TRequest, string>? _nameOf = Getter<string>("Namespace");
    private readonly Func<TRequest, ByteString>? _tokenOf = Getter<ByteString>("TaskToken");

    /// <summary>Empty if the request gives none. The namespace need not exist.</summary>
    public string NameIn(TRequest request) => _nameOf?.Invoke(request) ?? "";

    /// <summary>Null unless it is live.</summary>
    public Namespace? Of(TRequest request)
    {
        var space = NameIn(request) is [_, ..] name ? engine.Registry.Find(name)
            : _tokenOf is not null ? engine.Registry.Find(TaskTokens.NamespaceOf(_tokenOf(request)))
            : Guid.TryParse(IdIn(request), out var id) ? engine.Registry.Find(id)
            : null;
        return space is { IsDeleted: false } ? space : null;
    }

    private static string? IdIn(TRequest request) =>
        (request as DescribeNamespaceRequest)?.Id ?? (request as DeleteNamespaceRequest)?.NamespaceId;

    /// <summary>Not through the message's descriptor: loading Temporal's descriptors takes tens of megabytes.</summary>
    private static Func<TRequest, T>? Getter<T>(string property) =>
        typeof(TRequest).GetProperty(property, typeof(T))?.GetMethod?.CreateDelegate<Func<TRequest, T>>();
}
