using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Sostenuto.Core.Requests;
using Sostenuto.Engine.RateLimits;

namespace Sostenuto.Server.Rpc;

/// <summary>Serves one method within the limits: admits a call, handles it, and sends its reply or its error.</summary>
internal sealed class AdmittedCall<TRequest, TResponse>(
    string name,
    CallClass callClass,
    Func<TRequest, ServerCallContext, Task<TResponse>> handler,
    Admission admission,
    ILogger logger)
    where TRequest : IMessage where TResponse : IMessage
{
    private const int LargeReplyBytes = 16 * 1024;

    private readonly WriteOptions _withTheTrailers = new(WriteFlags.BufferHint);
    private readonly RequestNamespace<TRequest> _namespaces = new(admission);

    public async Task ServeAsync(TRequest request, IServerStreamWriter<TResponse> replies, ServerCallContext call)
    {
        try
        {
            var space = _namespaces.Of(request);
            using var seat = await admission.AdmitAsync(
                callClass, space, request.CalculateSize(), Wait.UntilDeadline(call) ?? TimeSpan.MaxValue, call.CancellationToken);
            if (IsRefused(call, seat.Refusal)) return;

            // A large reply is flushed here, so that it counts for as long as its caller leaves it unread.
            var reply = await handler(request, call);
            var bytes = reply.CalculateSize();
            using var replySeat = bytes > LargeReplyBytes ? admission.Reply(callClass, space, bytes) : default;
            if (IsRefused(call, replySeat.Refusal)) return;
            if (bytes <= LargeReplyBytes) replies.WriteOptions = _withTheTrailers;
            await WriteAsync(replies, reply);
        }
        catch (Exception failure)
        {
            Fail(call, RpcErrors.From(failure, name, logger));
        }
    }

    private static async ValueTask WriteAsync(IServerStreamWriter<TResponse> replies, TResponse reply)
    {
        try
        {
            await replies.WriteAsync(reply);
        }
        catch (Exception failure) when (failure is InvalidOperationException or OperationCanceledException or IOException)
        {
            // The caller has gone, or its deadline has ended the call.
        }
    }

    private static bool IsRefused(ServerCallContext call, RefusalException? refusal)
    {
        if (refusal is not null) Fail(call, RpcErrors.From(refusal));
        return refusal is not null;
    }

    private static void Fail(ServerCallContext call, RpcException failure)
    {
        call.Status = failure.Status;
        foreach (var detail in failure.Trailers) call.ResponseTrailers.Add(detail);
    }
}
