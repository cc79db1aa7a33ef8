namespace Sostenuto.Core.Requests;

internal static class Opaque
{
    /// <summary>Reads a token that has been through a caller's hands. Returns null if it is not one.</summary>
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
