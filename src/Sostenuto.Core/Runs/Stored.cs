namespace Sostenuto.Core.Runs;

/// <summary>Our own messages hold Temporal's as bytes, so that the stored format needs none of its .proto files.</summary>
internal static class Stored
{
    public static ByteString Bytes(IMessage? message) => message?.ToByteString() ?? ByteString.Empty;

    public static T? Message<T>(ByteString bytes, MessageParser<T> parser) where T : class, IMessage<T> =>
        bytes.IsEmpty ? null : parser.ParseFrom(bytes);
}
