using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Sostenuto.Core.Requests;
using Sostenuto.Engine.Storage;
using Sostenuto.Server.Remotes;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Server.Rpc;

/// <summary>Turns what the engine throws into the status and details that SDKs expect.</summary>
internal static partial class RpcErrors
{
    // The message travels in headers, twice, and clients drop replies whose headers are large.
    private const int MostHeaderBytes = 2_000;

    public static RpcException From(RefusalException refusal) =>
        Create((StatusCode)refusal.Code, refusal.Message, refusal.PackedDetail);

    public static RpcException From(Exception failure, string method, ILogger logger)
    {
        switch (failure)
        {
            case RefusalException refusal:
                return From(refusal);
            case ForwardedRefusalException forwarded:
                return forwarded.Refusal;
            case StoreUnavailableException or ShardLostException:
                return Create(StatusCode.Unavailable, failure.Message, detail: null);
            default:
                LogFault(logger, method, failure);
                return Create(StatusCode.Internal, $"{method} failed inside the server. Its log has the cause.", detail: null);
        }
    }

    private static RpcException Create(StatusCode code, string message, Any? detail)
    {
        message = Shorten(message);
        if (detail is null) return new(new(code, message));
        var status = new GrpcStatus { Code = (int)code, Message = message, Details = { detail } };
        return new(new(code, message), new Metadata { { "grpc-status-details-bin", status.ToByteArray() } });
    }

    private static string Shorten(string message)
    {
        var (length, headerBytes) = (0, 0);
        foreach (var character in message.EnumerateRunes())
        {
            // Each byte of anything but printable ASCII is sent as %XX.
            headerBytes += character.Value is >= ' ' and <= '~' and not '%' ? 1 : 3 * character.Utf8SequenceLength;
            if (headerBytes > MostHeaderBytes) return $"{message[..length]}…";
            length += character.Utf16SequenceLength;
        }

        return message;
    }

    [LoggerMessage(LogLevel.Error, "{Method} failed.")]
    private static partial void LogFault(ILogger logger, string method, Exception failure);
}
