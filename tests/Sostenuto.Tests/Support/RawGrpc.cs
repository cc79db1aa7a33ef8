using Grpc.Core;
using Grpc.Net.Client;

namespace Sostenuto.Tests.Support;

/// <summary>Sends requests as they are, which an SDK will not always do.</summary>
internal sealed class RawGrpc(string address) : IDisposable
{
    public const string WorkflowService = "temporal.api.workflowservice.v1.WorkflowService";

    private static readonly Marshaller<byte[]> Bytes = new(bytes => bytes, bytes => bytes);

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly List<HttpResponseMessage> _unread = [];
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

    /// <summary>
    /// Returns the status of a refusal, or OK once a reply begins. The rest stays unread until this is disposed of.
    /// </summary>
    public async Task<StatusCode> CallWithoutReadingAsync(IMessage request)
    {
        var frame = new byte[5 + request.CalculateSize()];
        System.Buffers.Binary.BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(1), frame.Length - 5);
        request.WriteTo(frame.AsSpan(5));
        var method = request.GetType().Name[..^"Request".Length];
        var call = new HttpRequestMessage(HttpMethod.Post, $"http://{address}/{WorkflowService}/{method}")
        {
            Version = System.Net.HttpVersion.Version20,
            VersionPolicy = HttpVersionPolicy.RequestVersionExact,
            Content = new ByteArrayContent(frame) { Headers = { ContentType = new("application/grpc") } },
        };
        var response = await _http.SendAsync(call, HttpCompletionOption.ResponseHeadersRead);
        _unread.Add(response);
        return response.Headers.TryGetValues("grpc-status", out var status)
            ? Enum.Parse<StatusCode>(status.Single())
            : StatusCode.OK;
    }

    public AsyncUnaryCall<byte[]> SendAsync(string service, string method, byte[] request, CallOptions options) =>
        _channel.CreateCallInvoker().AsyncUnaryCall(
            new Method<byte[], byte[]>(MethodType.Unary, service, method, Bytes, Bytes), null, options, request);

    public void Dispose()
    {
        _unread.ForEach(response => response.Dispose());
        _http.Dispose();
        _channel.Dispose();
    }
}
