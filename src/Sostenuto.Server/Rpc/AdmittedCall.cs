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

    public Task ServeAsync(Sized request, IServerStreamWriter<Sized> replies, ServerCallContext grpc) =>
        AnswerAsync((TRequest)request.Message, request.Bytes, Call.Of(grpc), new(grpc, replies));

    /// <summary>For a caller in this process, who must not change the reply: it may share messages with the engine.</summary>
    public async Task<TResponse> CallAsync(TRequest request, Call call)
    {
        var (reply, failure) = await AnswerAsync(request, request.CalculateSize(), call, wire: null);
        return reply ?? throw new RefusalException((RefusalCode)(failure?.StatusCode ?? 0), failure?.Status.Detail ?? "");
    }

    /// <summary>
    /// Refusals are returned and not thrown, because under a flood they are most of the work. It is one method because nearly
    /// every call waits for a commit, and pays for each method that waits with it.
    /// </summary>
    private async Task<Outcome> AnswerAsync(TRequest request, int bytes, Call call, Wire? wire)
    {
        var space = _namespaces.Of(request);
        var trace = new CallTrace(method, space?.Name, call);
        Outcome outcome;
        try
        {
            using var seat = Denial(request, call, space) is { } denial
                ? new(denial)
                : await engine.Admission.AdmitAsync(
                    method.Class, space, bytes, call.UntilDeadline ?? TimeSpan.MaxValue, call.HungUp);
            outcome = seat.Refusal is { } refusal ? new(refusal) : new(await handler(request, call), Failure: null);
            if ((wire, outcome.Reply) is ({ } open, { } reply) && await SendAsync(open.Replies, reply, space) is { } unsent)
            {
                outcome = new(unsent);
            }
        }
        catch (Exception failure)
        {
            outcome = new(default, RpcErrors.From(failure, method.Name, logger));
        }

        trace.End(outcome.Failure?.StatusCode ?? StatusCode.OK);
        if (outcome.Failure is not null) wire?.Fail(outcome.Failure);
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

    /// <summary>A large reply is flushed here, so that it counts for as long as its caller leaves it unread.</summary>
    private async ValueTask<RefusalException?> SendAsync(IServerStreamWriter<Sized> replies, TResponse response, Namespace? space)
    {
        var reply = Sized.Of(response);
        using var seat = reply.Bytes > LargeReplyBytes ? engine.Admission.Reply(method.Class, space, reply.Bytes) : default;
        if (seat.Refusal is not null) return seat.Refusal;
        if (reply.Bytes <= LargeReplyBytes) replies.WriteOptions = _withTheTrailers;
        try
        {
            await replies.WriteAsync(reply);
        }
        catch (Exception failure) when (failure is InvalidOperationException or OperationCanceledException or IOException)
        {
            // The caller has gone, or its deadline has ended the call.
        }

        return null;
    }

    private readonly record struct Wire(ServerCallContext Grpc, IServerStreamWriter<Sized> Replies)
    {
        public void Fail(RpcException failure)
        {
            Grpc.Status = failure.Status;
            foreach (var detail in failure.Trailers) Grpc.ResponseTrailers.Add(detail);
        }
    }

    private readonly record struct Outcome(TResponse? Reply, RpcException? Failure)
    {
        public Outcome(RefusalException refusal)
            : this(default, RpcErrors.From(refusal))
        {
        }
    }
}
