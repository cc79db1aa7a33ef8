using Sostenuto.Engine;
using Sostenuto.Engine.Search;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Server.Rpc;

/// <summary>
/// The calls of Temporal's WorkflowService that are built, each bound to the part of the engine that answers it.
/// </summary>
internal static class WorkflowService
{
    public const string Name = "temporal.api.workflowservice.v1.WorkflowService";

    public static void Bind(RpcBinder rpc, WorkflowEngine engine, SystemCalls system, Wait taskPoll)
    {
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

        rpc.Bind<PollWorkflowTaskQueueRequest, PollWorkflowTaskQueueResponse>(engine.WorkflowTasks.PollAsync, taskPoll);
        rpc.Bind<RespondWorkflowTaskCompletedRequest, RespondWorkflowTaskCompletedResponse>(engine.WorkflowTasks.CompleteAsync);
        rpc.Bind<RespondWorkflowTaskFailedRequest, RespondWorkflowTaskFailedResponse>(engine.WorkflowTasks.FailAsync);
        rpc.Bind<ResetStickyTaskQueueRequest, ResetStickyTaskQueueResponse>(engine.WorkflowTasks.ResetStickyQueueAsync);
        rpc.Bind<ShutdownWorkerRequest, ShutdownWorkerResponse>(engine.WorkflowTasks.ShutdownWorkerAsync);

        rpc.Bind<PollActivityTaskQueueRequest, PollActivityTaskQueueResponse>(engine.Activities.PollAsync, taskPoll);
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

        rpc.Bind<UpdateWorkflowExecutionRequest, UpdateWorkflowExecutionResponse>(engine.Updates.UpdateAsync, Wait.Update);
        rpc.Bind<PollWorkflowExecutionUpdateRequest, PollWorkflowExecutionUpdateResponse>(engine.Updates.PollAsync, Wait.Update);
        rpc.Bind<ExecuteMultiOperationRequest, ExecuteMultiOperationResponse>(engine.Updates.UpdateWithStartAsync, Wait.Update);

        rpc.Bind<ResetWorkflowExecutionRequest, ResetWorkflowExecutionResponse>(engine.Resets.ResetAsync);
        rpc.Bind<DeleteWorkflowExecutionRequest, DeleteWorkflowExecutionResponse>(engine.Deletion.DeleteAsync);
        rpc.Bind<DescribeTaskQueueRequest, DescribeTaskQueueResponse>(engine.TaskQueues.DescribeAsync);
        rpc.Bind<UpdateTaskQueueConfigRequest, UpdateTaskQueueConfigResponse>(engine.TaskQueues.UpdateConfigAsync);

        rpc.Bind<PauseActivityRequest, PauseActivityResponse>(engine.ActivityControl.PauseAsync);
        rpc.Bind<UnpauseActivityRequest, UnpauseActivityResponse>(engine.ActivityControl.UnpauseAsync);
        rpc.Bind<ResetActivityRequest, ResetActivityResponse>(engine.ActivityControl.ResetAsync);
        rpc.Bind<UpdateActivityOptionsRequest, UpdateActivityOptionsResponse>(engine.ActivityControl.UpdateOptionsAsync);

        rpc.Bind<ListWorkflowExecutionsRequest, ListWorkflowExecutionsResponse>(engine.Search.ListAsync);
        rpc.Bind<ListOpenWorkflowExecutionsRequest, ListOpenWorkflowExecutionsResponse>(engine.Search.ListOpenAsync);
        rpc.Bind<ListClosedWorkflowExecutionsRequest, ListClosedWorkflowExecutionsResponse>(engine.Search.ListClosedAsync);
        rpc.Bind<CountWorkflowExecutionsRequest, CountWorkflowExecutionsResponse>(engine.Search.CountAsync);
        rpc.Bind<GetSearchAttributesRequest, GetSearchAttributesResponse>(SearchAttributeCalls.GetBuiltInAsync);

        rpc.Bind<CreateScheduleRequest, CreateScheduleResponse>(engine.Schedules.CreateAsync);
        rpc.Bind<DescribeScheduleRequest, DescribeScheduleResponse>(engine.Schedules.DescribeAsync);
        rpc.Bind<UpdateScheduleRequest, UpdateScheduleResponse>(engine.Schedules.UpdateAsync);
        rpc.Bind<PatchScheduleRequest, PatchScheduleResponse>(engine.Schedules.PatchAsync);
        rpc.Bind<DeleteScheduleRequest, DeleteScheduleResponse>(engine.Schedules.DeleteAsync);
        rpc.Bind<ListSchedulesRequest, ListSchedulesResponse>(engine.Schedules.ListAsync);
        rpc.Bind<CountSchedulesRequest, CountSchedulesResponse>(engine.Schedules.CountAsync);
        rpc.Bind<ListScheduleMatchingTimesRequest, ListScheduleMatchingTimesResponse>(engine.Schedules.ListMatchingTimesAsync);

        rpc.Bind<StartBatchOperationRequest, StartBatchOperationResponse>(engine.Batches.StartAsync);
        rpc.Bind<StopBatchOperationRequest, StopBatchOperationResponse>(engine.Batches.StopAsync);
        rpc.Bind<DescribeBatchOperationRequest, DescribeBatchOperationResponse>(engine.Batches.DescribeAsync);
        rpc.Bind<ListBatchOperationsRequest, ListBatchOperationsResponse>(engine.Batches.ListAsync);
    }
}
