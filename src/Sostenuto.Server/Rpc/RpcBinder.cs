using Google.Protobuf;
using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Sostenuto.Core.Requests;
using Sostenuto.Engine;
using Sostenuto.Engine.Routing;
using Sostenuto.Server.Hosting;
using Sostenuto.Server.Remotes;

namespace Sostenuto.Server.Rpc;

/// <summary>
/// Binds handlers to a gRPC service without generated stubs. A method is named after its request type, unless it is given a name.
/// </summary>
internal sealed class RpcBinder(
    ServiceMethodProviderContext<TemporalApi> context,
    Dictionary<Type, object> local,
    string service,
    WorkflowEngine engine,
    Forwarder forwarder,
    Draining draining,
    ILogger logger)
{
    public void Bind<TRequest, TResponse>(Func<TRequest, Task<TResponse>> handler, string? name = null)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new() =>
        Add<TRequest, TResponse>(name, mayWait: false, (request, _) => handler(request));

    /// <summary>
    /// Binds a call that only the owner of its key can answer. If the caller has hung up by then, <paramref name="undeliver"/>
    /// gets the reply, to take back what it hands out.
    /// </summary>
    public void Bind<TRequest, TResponse>(
        Func<TRequest, Task<TResponse>> handler, Func<TRequest, string?> keyOf, Action<TResponse>? undeliver = null)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        var routed = Route<TRequest, TResponse>((request, _) => handler(request), keyOf, Manner.Plain);
        AddForwarded<TRequest, TResponse>(mayWait: false, async (request, call) =>
        {
            var response = await routed(request, new(call.HungUp, call.HungUp));
            if (call.HungUp.IsCancellationRequested) undeliver?.Invoke(response);
            return response;
        });
    }

    /// <summary>Binds a call that may wait, and that only the owner of its key can answer.</summary>
    public void Bind<TRequest, TResponse>(
        Func<TRequest, Caller, Task<TResponse>> handler,
        Wait wait,
        Func<TRequest, string?> keyOf,
        Action<TRequest>? prepare = null)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        var routed = Route(handler, keyOf, Manner.Waits);
        AddForwarded(mayWait: true, Patiently<TRequest, TResponse>(wait, (request, caller) =>
        {
            prepare?.Invoke(request);
            return routed(request, caller);
        }));
    }

    /// <summary>Binds a call that may wait.</summary>
    public void Bind<TRequest, TResponse>(Func<TRequest, Caller, Task<TResponse>> handler, Wait wait, string? name = null)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new() =>
        Add(name, mayWait: true, Patiently(wait, handler));

    /// <summary>Patience runs on real time, like the caller's deadline, whatever clock the engine has.</summary>
    private Func<TRequest, Call, Task<TResponse>> Patiently<TRequest, TResponse>(
        Wait wait, Func<TRequest, Caller, Task<TResponse>> handler) =>
        async (request, call) =>
        {
            using var patience = CancellationTokenSource.CreateLinkedTokenSource(call.HungUp, draining.Token);
            var mayWait = wait.Patience(call.UntilDeadline);
            patience.CancelAfter(mayWait);
            try
            {
                var caller = new Caller(patience.Token, call.HungUp)
                {
                    FollowsNextRunId = call.FollowsNextRunId,
                    HidesTransientEvents = call.IsFromCommandLineOrUi,
                    MayWait = mayWait,
                };
                return await handler(request, caller);
            }
            catch (RefusalException refusal) when (
                draining.Token.IsCancellationRequested
                && refusal.Code is RefusalCode.DeadlineExceeded or RefusalCode.FailedPrecondition)
            {
                // The wait was cut short, so its outcome says nothing about the workflow. The SDK will ask the next server.
                throw new RefusalException(RefusalCode.Unavailable, "The server is shutting down.");
            }
        };

    /// <summary>A request without its key goes to some node, which refuses it.</summary>
    private Func<TRequest, Caller, Task<TResponse>> Route<TRequest, TResponse>(
        Func<TRequest, Caller, Task<TResponse>> handler, Func<TRequest, string?> keyOf, Manner manner)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        if (engine.Router.IsAlone) return handler;
        if (CallClasses.OnlyReads(typeof(TRequest).Name)) manner |= Manner.Repeatable;
        engine.Router.Serve(manner | Manner.Confirmed, handler);
        return (request, caller) => engine.Router.CallAsync<TRequest, TResponse>(keyOf(request) ?? "", request, caller);
    }

    private static string NameOf<TRequest>() => typeof(TRequest).Name[..^"Request".Length];

    private void AddForwarded<TRequest, TResponse>(bool mayWait, Func<TRequest, Call, Task<TResponse>> handler)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new() =>
        Add(name: null, mayWait, forwarder.Around(NameOf<TRequest>(), handler), Reaches.IsForwarded(NameOf<TRequest>()));

    private void Add<TRequest, TResponse>(
        string? name, bool mayWait, Func<TRequest, Call, Task<TResponse>> handler, bool isForwarded = false)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        name ??= NameOf<TRequest>();
        // On the wire, a stream of one reply is a unary call. But only a stream's handler can fail without throwing.
        var method = new Method<Sized, Sized>(
            MethodType.ServerStreaming, service, name, Sized.Marshaller<TRequest>(), Sized.Marshaller<TResponse>());
        var described = new RpcMethod(service, name, mayWait, isForwarded);
        var admitted = new AdmittedCall<TRequest, TResponse>(described, handler, engine, logger);
        local[typeof(TRequest)] = admitted;
        context.AddServerStreamingMethod(
            method, [described], (_, request, replies, call) => admitted.ServeAsync(request, replies, call));
    }
}
