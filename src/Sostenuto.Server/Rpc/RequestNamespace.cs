using Google.Protobuf;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.RateLimits;

namespace Sostenuto.Server.Rpc;

/// <summary>Finds the namespace that a kind of request names, or that its task token does.</summary>
internal sealed class RequestNamespace<TRequest>(Admission admission)
{
    private readonly Func<TRequest, string>? _nameOf = Getter<string>("Namespace");
    private readonly Func<TRequest, ByteString>? _tokenOf = Getter<ByteString>("TaskToken");

    public Namespace? Of(TRequest request) => admission.NamespaceOf(_nameOf?.Invoke(request), _tokenOf?.Invoke(request));

    /// <summary>Not through the message's descriptor: loading Temporal's descriptors takes tens of megabytes.</summary>
    private static Func<TRequest, T>? Getter<T>(string property) =>
        typeof(TRequest).GetProperty(property, typeof(T))?.GetMethod?.CreateDelegate<Func<TRequest, T>>();
}
