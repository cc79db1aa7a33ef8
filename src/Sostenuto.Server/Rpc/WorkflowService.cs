using Sostenuto.Core.Tasks;
using Sostenuto.Engine;
using Sostenuto.Engine.Search;
using Sostenuto.Engine.Updates;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Server.Rpc;

/// <summary>
/// The calls of Temporal's WorkflowService that are built, each bound to the part of the engine that answers it.
/// A call that is given a key is answered by the node that owns the key. Any node answers the others.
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

        rpc.Bind<StartWorkflowExecutionRequest, StartWorkflowExecutionResponse>(engine.Starts.StartAsync, r => r.WorkflowId);
        rpc.Bind<SignalWithStartWorkflowExecutionRequest, SignalWithStartWorkflowExecutionResponse>(
            engine.Starts.SignalWithStartAsync, r => r.WorkflowId);
        rpc.Bind<SignalWorkflowExecutionRequest, SignalWorkflowExecutionResponse>(
            engine.Workflows.SignalAsync, r => r.WorkflowExecution?.WorkflowId);
        rpc.Bind<RequestCancelWorkflowExecutionRequest, RequestCancelWorkflowExecutionResponse>(
            engine.Workflows.RequestCancelAsync, r => r.WorkflowExecution?.WorkflowId);
        rpc.Bind<TerminateWorkflowExecutionRequest, TerminateWorkflowExecutionResponse>(
            engine.Workflows.TerminateAsync, r => r.WorkflowExecution?.WorkflowId);
        rpc.Bind<DescribeWorkflowExecutionRequest, DescribeWorkflowExecutionResponse>(
            engine.Workflows.DescribeAsync, r => r.Execution?.WorkflowId);
        rpc.Bind<GetWorkflowExecutionHistoryRequest, GetWorkflowExecutionHistoryResponse>(
            engine.Histories.GetAsync, Wait.History, r => r.Execution?.WorkflowId);
        rpc.Bind<GetWorkflowExecutionHistoryReverseRequest, GetWorkflowExecutionHistoryReverseResponse>(
            engine.Histories.GetReverseAsync, r => r.Execution?.WorkflowId);
        rpc.Bind<QueryWorkflowRequest, QueryWorkflowResponse>(
            engine.Queries.QueryAsync, Wait.Query, r => r.Execution?.WorkflowId);
        rpc.Bind<RespondQueryTaskCompletedRequest, RespondQueryTaskCompletedResponse>(
            engine.DirectQueries.AnswerAsync, r => TaskTokens.WorkflowOf(r.TaskToken));

        rpc.Bind<PollWorkflowTaskQueueRequest, PollWorkflowTaskQueueResponse>(engine.Polls.PollAsync, taskPoll);
        rpc.Bind<RespondWorkflowTaskCompletedRequest, RespondWorkflowTaskCompletedResponse>(
            engine.WorkflowTasks.CompleteAsync, r => TaskTokens.WorkflowOf(r.TaskToken), engine.WorkflowTasks.Undeliver);
        rpc.Bind<RespondWorkflowTaskFailedRequest, RespondWorkflowTaskFailedResponse>(
            engine.WorkflowTasks.FailAsync, r => TaskTokens.WorkflowOf(r.TaskToken));
        rpc.Bind<ResetStickyTaskQueueRequest, ResetStickyTaskQueueResponse>(
            engine.WorkflowTasks.ResetStickyQueueAsync, r => r.Execution?.WorkflowId);
        rpc.Bind<ShutdownWorkerRequest, ShutdownWorkerResponse>(engine.Polls.ShutdownWorkerAsync);

        rpc.Bind<PollActivityTaskQueueRequest, PollActivityTaskQueueResponse>(engine.Polls.PollAsync, taskPoll);
        rpc.Bind<RecordActivityTaskHeartbeatRequest, RecordActivityTaskHeartbeatResponse>(
            engine.Activities.HeartbeatAsync, r => TaskTokens.WorkflowOf(r.TaskToken));
        rpc.Bind<RecordActivityTaskHeartbeatByIdRequest, RecordActivityTaskHeartbeatByIdResponse>(
            engine.Activities.HeartbeatByIdAsync, r => r.WorkflowId);
        rpc.Bind<RespondActivityTaskCompletedRequest, RespondActivityTaskCompletedResponse>(
            engine.Activities.CompleteAsync, r => TaskTokens.WorkflowOf(r.TaskToken));
        rpc.Bind<RespondActivityTaskCompletedByIdRequest, RespondActivityTaskCompletedByIdResponse>(
            engine.Activities.CompleteByIdAsync, r => r.WorkflowId);
        rpc.Bind<RespondActivityTaskFailedRequest, RespondActivityTaskFailedResponse>(
            engine.Activities.FailAsync, r => TaskTokens.WorkflowOf(r.TaskToken));
        rpc.Bind<RespondActivityTaskFailedByIdRequest, RespondActivityTaskFailedByIdResponse>(
            engine.Activities.FailByIdAsync, r => r.WorkflowId);
        rpc.Bind<RespondActivityTaskCanceledRequest, RespondActivityTaskCanceledResponse>(
            engine.Activities.CancelAsync, r => TaskTokens.WorkflowOf(r.TaskToken));
        rpc.Bind<RespondActivityTaskCanceledByIdRequest, RespondActivityTaskCanceledByIdResponse>(
            engine.Activities.CancelByIdAsync, r => r.WorkflowId);

        rpc.Bind<UpdateWorkflowExecutionRequest, UpdateWorkflowExecutionResponse>(
            engine.Updates.UpdateAsync, Wait.Update, r => r.WorkflowExecution?.WorkflowId, UpdateCalls.Name);
        rpc.Bind<PollWorkflowExecutionUpdateRequest, PollWorkflowExecutionUpdateResponse>(
            engine.Updates.PollAsync, Wait.Update, r => r.UpdateRef?.WorkflowExecution?.WorkflowId);
        rpc.Bind<ExecuteMultiOperationRequest, ExecuteMultiOperationResponse>(
            engine.Updates.UpdateWithStartAsync,
            Wait.Update,
            r => r.Operations.FirstOrDefault()?.StartWorkflow?.WorkflowId,
            r => UpdateCalls.Name(r.Operations.LastOrDefault()?.UpdateWorkflow));

        rpc.Bind<ResetWorkflowExecutionRequest, ResetWorkflowExecutionResponse>(
            engine.Resets.ResetAsync, r => r.WorkflowExecution?.WorkflowId);
        rpc.Bind<DeleteWorkflowExecutionRequest, DeleteWorkflowExecutionResponse>(
            engine.Deletion.DeleteAsync, r => r.WorkflowExecution?.WorkflowId);
        rpc.Bind<DescribeTaskQueueRequest, DescribeTaskQueueResponse>(engine.TaskQueues.DescribeAsync, r => r.TaskQueue?.Name);
        rpc.Bind<UpdateTaskQueueConfigRequest, UpdateTaskQueueConfigResponse>(engine.TaskQueues.UpdateConfigAsync);

        rpc.Bind<PauseActivityRequest, PauseActivityResponse>(engine.ActivityControl.PauseAsync, r => r.Execution?.WorkflowId);
        rpc.Bind<UnpauseActivityRequest, UnpauseActivityResponse>(
            engine.ActivityControl.UnpauseAsync, r => r.Execution?.WorkflowId);
        rpc.Bind<ResetActivityRequest, ResetActivityResponse>(engine.ActivityControl.ResetAsync, r => r.Execution?.WorkflowId);
        rpc.Bind<UpdateActivityOptionsRequest, UpdateActivityOptionsResponse>(
            engine.ActivityControl.UpdateOptionsAsync, r => r.Execution?.WorkflowId);

        rpc.Bind<ListWorkflowExecutionsRequest, ListWorkflowExecutionsResponse>(engine.Search.ListAsync);
        rpc.Bind<ListOpenWorkflowExecutionsRequest, ListOpenWorkflowExecutionsResponse>(engine.Search.ListOpenAsync);
        rpc.Bind<ListClosedWorkflowExecutionsRequest, ListClosedWorkflowExecutionsResponse>(engine.Search.ListClosedAsync);
        rpc.Bind<CountWorkflowExecutionsRequest, CountWorkflowExecutionsResponse>(engine.Search.CountAsync);
        rpc.Bind<GetSearchAttributesRequest, GetSearchAttributesResponse>(SearchAttributeCalls.GetBuiltInAsync);

        rpc.Bind<CreateScheduleRequest, CreateScheduleResponse>(engine.Schedules.CreateAsync, r => r.ScheduleId);
        rpc.Bind<DescribeScheduleRequest, DescribeScheduleResponse>(engine.Schedules.DescribeAsync, r => r.ScheduleId);
        rpc.Bind<UpdateScheduleRequest, UpdateScheduleResponse>(engine.Schedules.UpdateAsync, r => r.ScheduleId);
        rpc.Bind<PatchScheduleRequest, PatchScheduleResponse>(engine.Schedules.PatchAsync, r => r.ScheduleId);
        rpc.Bind<DeleteScheduleRequest, DeleteScheduleResponse>(engine.Schedules.DeleteAsync, r => r.ScheduleId);
        rpc.Bind<ListSchedulesRequest, ListSchedulesResponse>(engine.Schedules.ListAsync);
        rpc.Bind<CountSchedulesRequest, CountSchedulesResponse>(engine.Schedules.CountAsync);
        rpc.Bind<ListScheduleMatchingTimesRequest, ListScheduleMatchingTimesResponse>(
            engine.Schedules.ListMatchingTimesAsync, r => r.ScheduleId);

        rpc.Bind<StartBatchOperationRequest, StartBatchOperationResponse>(engine.Batches.StartAsync, r => r.JobId);
        rpc.Bind<StopBatchOperationRequest, StopBatchOperationResponse>(engine.Batches.StopAsync, r => r.JobId);
        rpc.Bind<DescribeBatchOperationRequest, DescribeBatchOperationResponse>(engine.Batches.DescribeAsync, r => r.JobId);
        rpc.Bind<ListBatchOperationsRequest, ListBatchOperationsResponse>(engine.Batches.ListAsync);
    }
}
