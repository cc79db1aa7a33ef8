using Google.Protobuf;
using Grpc.Core;

namespace Sostenuto.Server.Rpc;

/// <summary>A message with its length on the wire, which a message does not remember and is slow to work out again.</summary>
internal sealed record Sized(IMessage Message, int Bytes)
{
    public static Sized Of(IMessage message) => new(message, message.CalculateSize());

    public static Marshaller<Sized> Marshaller<T>() where T : IMessage<T>, new()
    {
        // Unknown fields are dropped, so that nothing is stored which this version has not checked.
        var parser = new MessageParser<T>(() => new()).WithDiscardUnknownFields(true);
        return new(Write, source => Read(source, parser, typeof(T)));
    }

    private static void Write(Sized sized, SerializationContext target)
    {
        target.SetPayloadLength(sized.Bytes);
        sized.Message.WriteTo(target.GetBufferWriter());
        target.Complete();
    }

    private static Sized Read(DeserializationContext source, MessageParser parser, Type type)
    {
        try
        {
            return new(parser.ParseFrom(source.PayloadAsReadOnlySequence()), source.PayloadLength);
        }
        catch (InvalidProtocolBufferException malformed)
        {
            throw new RpcException(
                new(StatusCode.InvalidArgument, $"The request is not a valid {type.Name}: {malformed.Message}"));
        }
    }
}
