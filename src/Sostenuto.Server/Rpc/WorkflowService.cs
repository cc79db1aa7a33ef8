using Grpc.AspNetCore.Server.Model;
using Microsoft.Extensions.Logging;
using Sostenuto.Engine;
using Sostenuto.Server.Hosting;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Server.Rpc;

/// <summary>
/// The calls of Temporal's WorkflowService that are built, each bound to the part of the engine that answers it.
/// </summary>
internal sealed class WorkflowService(WorkflowEngine engine, SystemCalls system, Draining draining, ILogger logger)
    : IServiceMethodProvider<WorkflowService>
{
    public const string Name = "temporal.api.workflowservice.v1.WorkflowService";

    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<WorkflowService> context)
    {
        var rpc = new RpcBinder<WorkflowService>(context, Name, draining, logger);

        rpc.Bind<GetSystemInfoRequest, GetSystemInfoResponse>(_ => Task.FromResult(SystemCalls.SystemInfo()));
        rpc.Bind<GetClusterInfoRequest, GetClusterInfoResponse>(_ => Task.FromResult(system.ClusterInfo()));

        rpc.Bind<RegisterNamespaceRequest, RegisterNamespaceResponse>(engine.Namespaces.RegisterAsync);
        rpc.Bind<DescribeNamespaceRequest, DescribeNamespaceResponse>(engine.Namespaces.DescribeAsync);
        rpc.Bind<ListNamespacesRequest, ListNamespacesResponse>(engine.Namespaces.ListAsync);
        rpc.Bind<UpdateNamespaceRequest, UpdateNamespaceResponse>(engine.Namespaces.UpdateAsync);

        rpc.Bind<StartWorkflowExecutionRequest, StartWorkflowExecutionResponse>(engine.Starts.StartAsync);
        rpc.Bind<SignalWithStartWorkflowExecutionRequest, SignalWithStartWorkflowExecutionResponse>(
            engine.Starts.SignalWithStartAsync);
        rpc.Bind<SignalWorkflowExecutionRequest, SignalWorkflowExecutionResponse>(engine.Workflows.SignalAsync);
        rpc.Bind<RequestCancelWorkflowExecutionRequest, RequestCancelWorkflowExecutionResponse>(
            engine.Workflows.RequestCancelAsync);
        rpc.Bind<TerminateWorkflowExecutionRequest, TerminateWorkflowExecutionResponse>(engine.Workflows.TerminateAsync);
        rpc.Bind<DescribeWorkflowExecutionRequest, DescribeWorkflowExecutionResponse>(engine.Workflows.DescribeAsync);
        rpc.Bind<GetWorkflowExecutionHistoryRequest, GetWorkflowExecutionHistoryResponse>(
            engine.Histories.GetAsync, Wait.History);
        rpc.Bind<GetWorkflowExecutionHistoryReverseRequest, GetWorkflowExecutionHistoryReverseResponse>(
            engine.Histories.GetReverseAsync);
        rpc.Bind<QueryWorkflowRequest, QueryWorkflowResponse>(engine.Queries.QueryAsync, Wait.Query);
        rpc.Bind<RespondQueryTaskCompletedRequest, RespondQueryTaskCompletedResponse>(engine.DirectQueries.AnswerAsync);

        rpc.Bind<PollWorkflowTaskQueueRequest, PollWorkflowTaskQueueResponse>(engine.WorkflowTasks.PollAsync, Wait.TaskPoll);
        rpc.Bind<RespondWorkflowTaskCompletedRequest, RespondWorkflowTaskCompletedResponse>(engine.WorkflowTasks.CompleteAsync);
        rpc.Bind<RespondWorkflowTaskFailedRequest, RespondWorkflowTaskFailedResponse>(engine.WorkflowTasks.FailAsync);
        rpc.Bind<ResetStickyTaskQueueRequest, ResetStickyTaskQueueResponse>(engine.WorkflowTasks.ResetStickyQueueAsync);
        rpc.Bind<ShutdownWorkerRequest, ShutdownWorkerResponse>(engine.WorkflowTasks.ShutdownWorkerAsync);

        rpc.Bind<PollActivityTaskQueueRequest, PollActivityTaskQueueResponse>(engine.Activities.PollAsync, Wait.TaskPoll);
        rpc.Bind<RecordActivityTaskHeartbeatRequest, RecordActivityTaskHeartbeatResponse>(engine.Activities.HeartbeatAsync);
        rpc.Bind<RecordActivityTaskHeartbeatByIdRequest, RecordActivityTaskHeartbeatByIdResponse>(
            engine.Activities.HeartbeatByIdAsync);
        rpc.Bind<RespondActivityTaskCompletedRequest, RespondActivityTaskCompletedResponse>(engine.Activities.CompleteAsync);
        rpc.Bind<RespondActivityTaskCompletedByIdRequest, RespondActivityTaskCompletedByIdResponse>(
            engine.Activities.CompleteByIdAsync);
        rpc.Bind<RespondActivityTaskFailedRequest, RespondActivityTaskFailedResponse>(engine.Activities.FailAsync);
        rpc.Bind<RespondActivityTaskFailedByIdRequest, RespondActivityTaskFailedByIdResponse>(engine.Activities.FailByIdAsync);
        rpc.Bind<RespondActivityTaskCanceledRequest, RespondActivityTaskCanceledResponse>(engine.Activities.CancelAsync);
        rpc.Bind<RespondActivityTaskCanceledByIdRequest, RespondActivityTaskCanceledByIdResponse>(
            engine.Activities.CancelByIdAsync);
    }
}
