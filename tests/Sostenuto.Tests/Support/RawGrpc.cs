using Grpc.Core;
using Grpc.Net.Client;

namespace Sostenuto.Tests.Support;

/// <summary>Sends requests as they are, which an SDK will not always do.</summary>
internal sealed class RawGrpc(string address) : IDisposable
{
    public const string WorkflowService = "temporal.api.workflowservice.v1.WorkflowService";

    private static readonly Marshaller<byte[]> Bytes = new(bytes => bytes, bytes => bytes);

    private readonly GrpcChannel _channel =
        GrpcChannel.ForAddress($"http://{address}", new() { HttpHandler = new SocketsHttpHandler { UseProxy = false } });

    public async Task<Status> CallAsync(
        string method, byte[] request, string service = WorkflowService, CallOptions options = default)
    {
        try
        {
            await SendAsync(service, method, request, options);
            return Status.DefaultSuccess;
        }
        catch (Grpc.Core.RpcException failure)
        {
            return failure.Status;
        }
    }

    /// <summary>An SDK asks for an eager start only when it has a worker of its own to run the task.</summary>
    public async Task<PollWorkflowTaskQueueResponse> StartEagerlyAsync(StartWorkflowExecutionRequest request)
    {
        request.RequestEagerExecution = true;
        var reply = await SendAsync(WorkflowService, "StartWorkflowExecution", request.ToByteArray(), default);
        return StartWorkflowExecutionResponse.Parser.ParseFrom(reply).EagerWorkflowTask;
    }

    public void Dispose() => _channel.Dispose();

    private AsyncUnaryCall<byte[]> SendAsync(string service, string method, byte[] request, CallOptions options) =>
        _channel.CreateCallInvoker().AsyncUnaryCall(
            new Method<byte[], byte[]>(MethodType.Unary, service, method, Bytes, Bytes), null, options, request);
}
