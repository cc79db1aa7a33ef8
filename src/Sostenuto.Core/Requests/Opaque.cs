namespace Sostenuto.Core.Requests;

internal static class Opaque
{
    /// <summary>Reads bytes that may be anything, such as a caller's token. Returns null if they are malformed.</summary>
    public static T? Parse<T>(ByteString bytes, MessageParser<T> parser) where T : class, IMessage<T>
    {
        try
        {
            return parser.ParseFrom(bytes);
        }
        catch (InvalidProtocolBufferException)
        {
            return null;
        }
    }
}
