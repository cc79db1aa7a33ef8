using Google.Protobuf;
using Grpc.Core;

namespace Sostenuto.Bench.Bare;

/// <summary>The method of WorkflowService that is named after the request. It does not copy its messages.</summary>
internal static class WireMethod<TRequest, TResponse>
    where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
{
    public static readonly Method<TRequest, TResponse> Instance = new(
        MethodType.Unary,
        Server.Rpc.WorkflowService.Name,
        typeof(TRequest).Name[..^"Request".Length],
        Marshaller<TRequest>(),
        Marshaller<TResponse>());

    private static Marshaller<T> Marshaller<T>() where T : IMessage<T>, new()
    {
        var parser = new MessageParser<T>(() => new());
        return new(Write, source => parser.ParseFrom(source.PayloadAsReadOnlySequence()));

        static void Write(T message, SerializationContext target)
        {
            target.SetPayloadLength(message.CalculateSize());
            message.WriteTo(target.GetBufferWriter());
            target.Complete();
        }
    }
}
