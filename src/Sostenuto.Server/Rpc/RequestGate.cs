using System.Buffers;
using System.Buffers.Binary;
using System.IO.Pipelines;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Sostenuto.Core.Requests;
using Sostenuto.Engine.RateLimits;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Telemetry;
using Sostenuto.Server.Access;

namespace Sostenuto.Server.Rpc;

/// <summary>
/// Refuses requests before they are read: those of strangers, those that are unknown or oversized, which the gRPC library would
/// refuse in words of its own, and those for which there is no memory.
/// </summary>
internal sealed class RequestGate(LiveSettings settings, Admission admission, Authenticator authenticator)
{
    private const int FrameHeaderBytes = 5;

    /// <summary>SDKs recognise the beginning of this message. With any other they would retry for ever.</summary>
    public static string TooLarge(string size, int mostBytes) =>
        $"grpc: received message larger than max ({size} vs. {mostBytes})";

    public async Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        if (http.Request.ContentType?.StartsWith("application/grpc", StringComparison.OrdinalIgnoreCase) != true)
        {
            http.Response.StatusCode = StatusCodes.Status415UnsupportedMediaType;
            await http.Response.WriteAsync("This is a Sostenuto server. It speaks Temporal's gRPC API.\n");
            return;
        }

        var method = http.GetEndpoint()?.Metadata.GetMetadata<RpcMethod>();
        using var seat = (await IdentifyAsync(http) ?? Unknown(http)) is { } unwanted
            ? new(unwanted)
            : Receive(method, PeekLength(http.Request, await http.Request.BodyReader.ReadAtLeastAsync(FrameHeaderBytes)));
        if (seat.Refusal is not { } refusal)
        {
            await next(http);
            return;
        }

        Instruments.CallAnswered(method?.Name ?? "", space: null, refusal.Code.ToString(), duration: null);
        await RefuseAsync(http, RpcErrors.From(refusal));
    }

    private static RefusalException? Unknown(HttpContext http)
    {
        if (http.GetEndpoint() is not null) return null;
        var path = http.Request.Path.Value ?? "";
        return new(RefusalCode.Unimplemented, $"Sostenuto does not implement {path[(path.LastIndexOf('/') + 1)..]}.");
    }

    private static uint PeekLength(HttpRequest request, ReadResult read)
    {
        var buffer = read.Buffer;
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

    private static async Task RefuseAsync(HttpContext http, RpcException refusal)
    {
        // A client that is cut off while it still sends reports a broken stream and not our status.
        await http.Request.BodyReader.CopyToAsync(Stream.Null, http.RequestAborted);
        http.Response.ContentType = "application/grpc";
        http.Response.Headers["grpc-status"] = $"{(int)refusal.StatusCode}";
        http.Response.Headers["grpc-message"] = Uri.EscapeDataString(refusal.Status.Detail);
        foreach (var detail in refusal.Trailers) http.Response.Headers[detail.Key] = Convert.ToBase64String(detail.ValueBytes);
    }

    private async ValueTask<RefusalException?> IdentifyAsync(HttpContext http)
    {
        try
        {
            // A probe has no credential, and learns only whether the node is well.
            if (http.Request.Path.Value == HealthService.CheckPath) return null;
            http.Features.Set(await authenticator.IdentifyAsync(http.Request.Headers.Authorization));
            return null;
        }
        catch (RefusalException refusal)
        {
            return refusal;
        }
    }

    private Seat Receive(RpcMethod? method, uint length)
    {
        var mostBytes = settings.Server.RequestBytes;
        if (method is null) mostBytes = Math.Min(mostBytes, HealthService.MostRequestBytes);
        if (length > mostBytes) return new(new(RefusalCode.ResourceExhausted, TooLarge($"{length}", mostBytes)));
        return method is null ? default : admission.Receive(method.Class, length);
    }
}
