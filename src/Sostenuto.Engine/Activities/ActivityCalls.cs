using Sostenuto.Core.Activities;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Workflows;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Engine.Activities;

/// <summary>The calls with which anyone reports on an activity, by token or by id.</summary>
internal sealed class ActivityCalls(NamespaceRegistry namespaces, WorkflowRuns runs)
{
    public Task<RecordActivityTaskHeartbeatResponse> HeartbeatAsync(RecordActivityTaskHeartbeatRequest r) =>
        HeartbeatAsync(ByToken(r.Namespace, r.TaskToken, r.Identity), r.Details);

    public async Task<RecordActivityTaskHeartbeatByIdResponse> HeartbeatByIdAsync(RecordActivityTaskHeartbeatByIdRequest r)
    {
        var reply = await HeartbeatAsync(ById(r.Namespace, r.WorkflowId, r.RunId, r.ActivityId, r.Identity), r.Details);
        return new()
        {
            CancelRequested = reply.CancelRequested,
            ActivityPaused = reply.ActivityPaused,
            ActivityReset = reply.ActivityReset,
        };
    }

    public Task<RespondActivityTaskCompletedResponse> CompleteAsync(RespondActivityTaskCompletedRequest r) =>
        ReportAsync<RespondActivityTaskCompletedResponse>(
            ByToken(r.Namespace, r.TaskToken, r.Identity),
            (step, reporter) => ActivityReports.Complete(step, reporter, r.Result));

    public Task<RespondActivityTaskCompletedByIdResponse> CompleteByIdAsync(RespondActivityTaskCompletedByIdRequest r) =>
        ReportAsync<RespondActivityTaskCompletedByIdResponse>(
            ById(r.Namespace, r.WorkflowId, r.RunId, r.ActivityId, r.Identity),
            (step, reporter) => ActivityReports.Complete(step, reporter, r.Result));

    public Task<RespondActivityTaskFailedResponse> FailAsync(RespondActivityTaskFailedRequest r) =>
        ReportAsync<RespondActivityTaskFailedResponse>(
            ByToken(r.Namespace, r.TaskToken, r.Identity),
            (step, reporter) => ActivityReports.Fail(step, reporter, r.Failure, r.LastHeartbeatDetails, r.Cause));

    public Task<RespondActivityTaskFailedByIdResponse> FailByIdAsync(RespondActivityTaskFailedByIdRequest r) =>
        ReportAsync<RespondActivityTaskFailedByIdResponse>(
            ById(r.Namespace, r.WorkflowId, r.RunId, r.ActivityId, r.Identity),
            (step, reporter) => ActivityReports.Fail(step, reporter, r.Failure, r.LastHeartbeatDetails, r.Cause));

    public Task<RespondActivityTaskCanceledResponse> CancelAsync(RespondActivityTaskCanceledRequest r) =>
        ReportAsync<RespondActivityTaskCanceledResponse>(
            ByToken(r.Namespace, r.TaskToken, r.Identity), (step, reporter) => ActivityReports.Cancel(step, reporter, r.Details));

    public Task<RespondActivityTaskCanceledByIdResponse> CancelByIdAsync(RespondActivityTaskCanceledByIdRequest r) =>
        ReportAsync<RespondActivityTaskCanceledByIdResponse>(
            ById(r.Namespace, r.WorkflowId, r.RunId, r.ActivityId, r.Identity),
            (step, reporter) => ActivityReports.Cancel(step, reporter, r.Details));

    private Task<RecordActivityTaskHeartbeatResponse> HeartbeatAsync(Target target, Payloads? details) =>
        runs.StepAsync(target.Address, step => ActivityReports.Heartbeat(step.Core, target.Reporter, details));

    private Task<TResponse> ReportAsync<TResponse>(Target target, Action<Step, ActivityReporter> report)
        where TResponse : new() =>
        runs.StepAsync(target.Address, step =>
        {
            report(step.Core, target.Reporter);
            return new TResponse();
        });

    private Target ByToken(string namespaceName, ByteString token, string identity)
    {
        var (address, claim) = namespaces.Locate(namespaceName, token, TaskToken.Types.Purpose.ActivityTask);
        return new(address, new(identity, claim));
    }

    private Target ById(string namespaceName, string workflowId, string runId, string activityId, string identity)
    {
        var address = RunAddress.Of(namespaces.Require(namespaceName), workflowId, runId);
        return new(address, new(identity, Claim: null, Require.Name(activityId, "activity_id", address.Namespace.Limits)));
    }

    private readonly record struct Target(RunAddress Address, ActivityReporter Reporter);
}
