using System.Buffers;
using System.Buffers.Binary;
using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace Sostenuto.Server.Rpc;

/// <summary>
/// Answers the two kinds of request that the gRPC library would refuse in words of its own: unknown and oversized.
/// </summary>
internal sealed class RequestGate(int mostRequestBytes)
{
    private const int FrameHeaderBytes = 5;

    public int MostRequestBytes => mostRequestBytes;

    /// <summary>SDKs recognise the beginning of this message. With any other they would retry for ever.</summary>
    public string TooLarge(string size) => $"grpc: received message larger than max ({size} vs. {MostRequestBytes})";

    public async Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        if (http.Request.ContentType?.StartsWith("application/grpc", StringComparison.OrdinalIgnoreCase) != true)
        {
            http.Response.StatusCode = StatusCodes.Status415UnsupportedMediaType;
            await http.Response.WriteAsync("This is a Sostenuto server. It speaks Temporal's gRPC API.\n");
        }
        else if (http.GetEndpoint() is null)
        {
            var path = http.Request.Path.Value ?? "";
            await RefuseAsync(
                http, StatusCode.Unimplemented, $"Sostenuto does not implement {path[(path.LastIndexOf('/') + 1)..]}.");
        }
        else if (await PeekLengthAsync(http.Request) is var length && length > MostRequestBytes)
        {
            await RefuseAsync(http, StatusCode.ResourceExhausted, TooLarge($"{length}"));
        }
        else
        {
            await next(http);
        }
    }

    private static async ValueTask<uint> PeekLengthAsync(HttpRequest request)
    {
        var buffer = (await request.BodyReader.ReadAtLeastAsync(FrameHeaderBytes)).Buffer;
        uint length = 0;
        if (buffer.Length >= FrameHeaderBytes)
        {
            Span<byte> header = stackalloc byte[FrameHeaderBytes];
            buffer.Slice(0, FrameHeaderBytes).CopyTo(header);
            length = BinaryPrimitives.ReadUInt32BigEndian(header[1..]);
        }

        request.BodyReader.AdvanceTo(buffer.Start);
        return length;
    }

    private static async Task RefuseAsync(HttpContext http, StatusCode code, string message)
    {
        // A client that is cut off while it still sends reports a broken stream and not our status.
        await http.Request.BodyReader.CopyToAsync(Stream.Null, http.RequestAborted);
        http.Response.ContentType = "application/grpc";
        http.Response.Headers["grpc-status"] = $"{(int)code}";
        http.Response.Headers["grpc-message"] = Uri.EscapeDataString(message);
    }
}
