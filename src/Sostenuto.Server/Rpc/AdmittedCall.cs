using Google.Protobuf;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Sostenuto.Core.Requests;
using Sostenuto.Engine;
using Sostenuto.Engine.Access;
using Sostenuto.Engine.Namespaces;

namespace Sostenuto.Server.Rpc;

/// <summary>Serves one method to those who may call it, within the limits. No call reaches a handler by another way.</summary>
internal sealed class AdmittedCall<TRequest, TResponse>(
    RpcMethod method, Func<TRequest, Call, Task<TResponse>> handler, WorkflowEngine engine, ILogger logger)
    where TRequest : IMessage where TResponse : IMessage
{
    private const int LargeReplyBytes = 16 * 1024;

    private readonly WriteOptions _withTheTrailers = new(WriteFlags.BufferHint);
    private readonly RequestNamespace<TRequest> _namespaces = new(engine);

    public async Task ServeAsync(TRequest request, IServerStreamWriter<TResponse> replies, ServerCallContext grpc)
    {
        if ((await AnswerAsync(request, Call.Of(grpc), replies)).Failure is not { } failure) return;
        grpc.Status = failure.Status;
        foreach (var detail in failure.Trailers) grpc.ResponseTrailers.Add(detail);
    }

    /// <summary>For a caller in this process, who must not change the reply: it may share messages with the engine.</summary>
    public async Task<TResponse> CallAsync(TRequest request, Call call)
    {
        var (reply, failure) = await AnswerAsync(request, call, replies: null);
        return reply ?? throw new RefusalException((RefusalCode)(failure?.StatusCode ?? 0), failure?.Status.Detail ?? "");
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

    /// <summary>Refusals are returned and not thrown, because under a flood they are most of the work.</summary>
    private async ValueTask<Outcome> AnswerAsync(TRequest request, Call call, IServerStreamWriter<TResponse>? replies)
    {
        var space = _namespaces.Of(request);
        var trace = new CallTrace(method, space?.Name, call);
        Outcome outcome;
        try
        {
            outcome = Denial(request, call, space) is { } denial ? new(denial) : await HandleAsync(request, call, space, replies);
        }
        catch (Exception failure)
        {
            outcome = new(default, RpcErrors.From(failure, method.Name, logger));
        }

        trace.End(outcome.Failure?.StatusCode ?? StatusCode.OK);
        return outcome;
    }

    private RefusalException? Denial(TRequest request, Call call, Namespace? space)
    {
        if (call.Principal == Principal.Anyone) return null;
        var named = _namespaces.NameIn(request);
        return method.Rule.Allows(call.Principal, space?.Name ?? named, method.IsForwarded && space is { IsGlobal: true })
            ? null
            : method.Rule.Refusal(call.Principal, method.Name, named);
    }

    private async ValueTask<Outcome> HandleAsync(
        TRequest request, Call call, Namespace? space, IServerStreamWriter<TResponse>? replies)
    {
        using var seat = await engine.Admission.AdmitAsync(
            method.Class, space, request.CalculateSize(), call.UntilDeadline ?? TimeSpan.MaxValue, call.HungUp);
        if (seat.Refusal is not null) return new(seat.Refusal);
        var reply = await handler(request, call);
        if (replies is null) return new(reply, Failure: null);

        // A large reply is flushed here, so that it counts for as long as its caller leaves it unread.
        var bytes = reply.CalculateSize();
        using var replySeat = bytes > LargeReplyBytes ? engine.Admission.Reply(method.Class, space, bytes) : default;
        if (replySeat.Refusal is not null) return new(replySeat.Refusal);
        if (bytes <= LargeReplyBytes) replies.WriteOptions = _withTheTrailers;
        await WriteAsync(replies, reply);
        return new(reply, Failure: null);
    }

    private readonly record struct Outcome(TResponse? Reply, RpcException? Failure)
    {
        public Outcome(RefusalException refusal)
            : this(default, RpcErrors.From(refusal))
        {
        }
    }
}
