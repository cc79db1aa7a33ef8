using Sostenuto.Core.Search;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Workflows;
using Temporalio.Api.Filter.V1;
using Temporalio.Api.Workflow.V1;
using AggregationGroup = Temporalio.Api.WorkflowService.V1.CountWorkflowExecutionsResponse.Types.AggregationGroup;

namespace Sostenuto.Engine.Search;

/// <summary>The calls that list and count workflows.</summary>
internal sealed class SearchCalls(NamespaceRegistry namespaces, Searches searches)
{
    public async Task<ListWorkflowExecutionsResponse> ListAsync(ListWorkflowExecutionsRequest r)
    {
        var (executions, token) = await ListAsync(r.Namespace, r.Query, r.PageSize, r.NextPageToken);
        return new() { Executions = { executions }, NextPageToken = token };
    }

    public async Task<ListOpenWorkflowExecutionsResponse> ListOpenAsync(ListOpenWorkflowExecutionsRequest r)
    {
        var query = Query("ExecutionStatus = 'Running'", "StartTime", r.StartTimeFilter, r.ExecutionFilter, r.TypeFilter);
        var (executions, token) = await ListAsync(r.Namespace, query, r.MaximumPageSize, r.NextPageToken);
        return new() { Executions = { executions }, NextPageToken = token };
    }

    /// <summary>Here, as in Temporal, the filter that is named after the start time bounds the close time.</summary>
    public async Task<ListClosedWorkflowExecutionsResponse> ListClosedAsync(ListClosedWorkflowExecutionsRequest r)
    {
        if (r.StatusFilter?.Status is WorkflowExecutionStatus.Unspecified or WorkflowExecutionStatus.Running)
        {
            throw RefusalException.Invalid("status_filter must name the status of a closed run.");
        }

        var status = r.StatusFilter is null ? "CloseTime IS NOT NULL" : $"ExecutionStatus = {(int)r.StatusFilter.Status}";
        var query = Query(status, "CloseTime", r.StartTimeFilter, r.ExecutionFilter, r.TypeFilter);
        var (executions, token) = await ListAsync(r.Namespace, query, r.MaximumPageSize, r.NextPageToken);
        return new() { Executions = { executions }, NextPageToken = token };
    }

    public async Task<CountWorkflowExecutionsResponse> CountAsync(CountWorkflowExecutionsRequest request)
    {
        var (count, groups) =
            await searches.CountAsync(namespaces.Require(request.Namespace), MachineKind.Workflow, request.Query);
        return new()
        {
            Count = count,
            Groups = { groups.Select(group => new AggregationGroup { GroupValues = { group.Status }, Count = group.Count }) },
        };
    }

    private static string Query(
        string status, string time, StartTimeFilter? times, WorkflowExecutionFilter? execution, WorkflowTypeFilter? type)
    {
        var earliest = Require.Instant(times?.EarliestTime, "start_time_filter.earliest_time");
        var latest = Require.Instant(times?.LatestTime, "start_time_filter.latest_time");
        if (latest != 0 && earliest > latest) throw RefusalException.Invalid("earliest_time is after latest_time.");

        List<string> conditions = [status];
        if (earliest != 0) conditions.Add($"{time} >= {times?.EarliestTime}");
        if (latest != 0) conditions.Add($"{time} <= {times?.LatestTime}");
        if (execution?.WorkflowId is { Length: > 0 } id) conditions.Add($"WorkflowId = {SearchQuery.Quote(id)}");
        if (execution?.RunId is { Length: > 0 } runId) conditions.Add($"RunId = {SearchQuery.Quote(runId)}");
        if (type is not null) conditions.Add($"WorkflowType = {SearchQuery.Quote(type.Name)}");
        return string.Join(" AND ", conditions);
    }

    private async Task<(IEnumerable<WorkflowExecutionInfo>, ByteString)> ListAsync(
        string namespaceName, string query, int pageSize, ByteString pageToken)
    {
        var space = namespaces.Require(namespaceName);
        var page = await searches.ListAsync(space, MachineKind.Workflow, query, pageSize, pageToken);
        var runs = page.Entries.Select(entry => LoadedRun.From(new(space.Id, entry.WorkflowId), entry.Run).Run);
        return (runs.Select(RunDescription.Info), page.NextPageToken);
    }
}
