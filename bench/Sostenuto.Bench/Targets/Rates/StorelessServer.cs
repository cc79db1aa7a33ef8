using System.Net;
using Google.Protobuf;
using Grpc.AspNetCore.Server.Model;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Targets.Rates;

/// <summary>Answers only the workload's calls, with no storage, timeouts or checks. It is the limit for any server.</summary>
internal sealed class StorelessServer : IServiceMethodProvider<StorelessServer>
{
    public const string Command = "storeless";

    /// <summary>Writes its address, and serves until it is killed.</summary>
    public static async Task<int> ServeAsync()
    {
        var builder = WebApplication.CreateSlimBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.Logging.ClearProviders();
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.Http2.MaxStreamsPerConnection = 10_000;
            kestrel.Listen(IPAddress.Loopback, 0, listener => listener.Protocols = HttpProtocols.Http2);
        });
        builder.Services.AddGrpc();
        builder.Services.AddSingleton<StorelessServer>().AddSingleton<IServiceMethodProvider<StorelessServer>, StorelessServer>();
        await using var app = builder.Build();
        app.MapGrpcService<StorelessServer>();
        await app.StartAsync();
        Console.WriteLine(new Uri(app.Urls.Single()).Authority);
        await app.WaitForShutdownAsync();
        return 0;
    }

    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<StorelessServer> context)
    {
        var engine = new StorelessEngine();
        Answer((GetSystemInfoRequest _) => new GetSystemInfoResponse
        {
            ServerVersion = "1.30.0",
            Capabilities = new() { SdkMetadata = true, ActivityFailureIncludeHeartbeat = true },
        });
        Answer((DescribeNamespaceRequest request) => new DescribeNamespaceResponse
        {
            NamespaceInfo = new() { Name = request.Namespace, State = NamespaceState.Registered },
        });
        Answer((ShutdownWorkerRequest _) => new ShutdownWorkerResponse());
        Answer<StartWorkflowExecutionRequest, StartWorkflowExecutionResponse>(engine.Start);
        Answer<RespondWorkflowTaskCompletedRequest, RespondWorkflowTaskCompletedResponse>(engine.Complete);
        Answer<RespondActivityTaskCompletedRequest, RespondActivityTaskCompletedResponse>(engine.Complete);
        Await<PollWorkflowTaskQueueRequest, PollWorkflowTaskQueueResponse>(engine.PollAsync);
        Await<PollActivityTaskQueueRequest, PollActivityTaskQueueResponse>(engine.PollAsync);
        Await<GetWorkflowExecutionHistoryRequest, GetWorkflowExecutionHistoryResponse>(engine.LastEventAsync);

        void Answer<TRequest, TResponse>(Func<TRequest, TResponse> handle)
            where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new() =>
            Await<TRequest, TResponse>((request, _) => Task.FromResult(handle(request)));

        void Await<TRequest, TResponse>(Func<TRequest, CancellationToken, Task<TResponse>> handle)
            where TRequest : class, IMessage<TRequest>, new() where TResponse : class, IMessage<TResponse>, new() =>
            context.AddUnaryMethod(
                WireMethod<TRequest, TResponse>.Instance, [], (_, request, call) => handle(request, call.CancellationToken));
    }
}
