using System.Diagnostics;
using System.Net.Sockets;
using System.Security.Authentication;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using Sostenuto.Engine.Replication;
using Sostenuto.Server.Remotes;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Cli.Remote;

/// <summary>Calls a running server. The SDK's client is of no use here, because the tool lacks its native library.</summary>
internal sealed class RemoteServer(string address, GrpcChannel channel, string? apiKey, CancellationToken stop)
    : IApi, IDisposable
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromMinutes(1);

    private bool _hasAnswered;

    public async Task<TResponse> CallAsync<TRequest, TResponse>(TRequest request)
        where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new()
    {
        var timeout = CallTimeout + TimeSpan.FromMicroseconds((request as FailoverNamespaceRequest)?.TimeoutMicros ?? 0);
        for (long? failingSince = null; ; await Task.Delay(TimeSpan.FromSeconds(0.5), stop))
        {
            try
            {
                var options = new CallOptions(new() { { Call.ClientName, Call.OwnTools } }, DateTime.UtcNow + timeout, stop);
                var response = await channel.CallAsync<TRequest, TResponse>(
                    ServiceOf<TRequest>(), request, options.WithCredential(apiKey));
                _hasAnswered = true;
                return response;
            }
            catch (RpcException failure)
            {
                stop.ThrowIfCancellationRequested();

                // A command that is under way, such as one that waits for a result, outlasts a restart of the server.
                var mayPass = failure.StatusCode is StatusCode.Unavailable or StatusCode.ResourceExhausted
                    || failure.Status.DebugException is not null;
                if (_hasAnswered && mayPass && CallClasses.OnlyReads(typeof(TRequest).Name)
                    && Stopwatch.GetElapsedTime(failingSince ??= Stopwatch.GetTimestamp()) < CallTimeout)
                {
                    continue;
                }

                throw new RefusalException((RefusalCode)failure.StatusCode, Explain(failure.Status, ServiceOf<TRequest>()));
            }
        }
    }

    public void Dispose() => channel.Dispose();

    private static string ServiceOf<TRequest>() => typeof(TRequest).Namespace switch
    {
        "Temporalio.Api.WorkflowService.V1" => WorkflowService.Name,
        "Temporalio.Api.OperatorService.V1" => OperatorService.Name,
        _ => AdminService.Name,
    };

    private static string Hint(Exception cause) => cause switch
    {
        AuthenticationException => " Check --tls, --tls-ca-path and --tls-server-name.",
        SocketException { SocketErrorCode: not SocketError.ConnectionReset } => "",
        { InnerException: { } inner } => Hint(inner),
        _ => " Check whether it needs --tls, or a client certificate.",
    };

    private string Explain(Status status, string service) => status switch
    {
        { StatusCode: StatusCode.DeadlineExceeded, Detail: "" or "Deadline Exceeded" } => $"{address} did not answer in time.",
        { StatusCode: StatusCode.Unimplemented } when service == AdminService.Name =>
            $"{address} is not a Sostenuto server, or is too old for this command.",
        { DebugException: { } cause } =>
            $"Cannot reach a server at {address}: {cause.GetBaseException().Message.TrimEnd('.')}.{Hint(cause)}",
        { StatusCode: StatusCode.Unauthenticated } when apiKey is null =>
            $"{address} needs a credential. Give one in TEMPORAL_API_KEY or --api-key.",
        _ => status.Detail,
    };
}
