using System.Text.Json;

namespace Sostenuto.Core.Requests;

/// <summary>Text of the server's own in a field of payloads, in the encoding that every SDK can read.</summary>
internal static class TextPayloads
{
    public static Payloads Of(string text) => new()
    {
        Payloads_ =
        {
            new Payload
            {
                Metadata = { ["encoding"] = ByteString.CopyFromUtf8("json/plain") },
                Data = ByteString.CopyFrom(JsonSerializer.SerializeToUtf8Bytes(text)),
            },
        },
    };
}
