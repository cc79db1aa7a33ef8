using Sostenuto.Engine.Histories;
using Temporalio.Api.Common.V1;
using Temporalio.Api.History.V1;
using Temporalio.Api.Workflow.V1;

namespace Sostenuto.Engine.Inspection;

/// <summary>Reads one run through the API. With no run id, that is the workflow's current one.</summary>
internal sealed class RunReader(IApi api, string space, WorkflowExecution execution)
{
    private const int EventsPerRead = 1_000;
    private const int MostBytesOfWindow = 4 * 1024 * 1024;

    public IApi Api => api;

    public string Namespace => space;

    /// <summary>After <see cref="DescribeAsync"/>, it has the run id, so that all later reads are of one run.</summary>
    public WorkflowExecution Execution { get; private set; } = execution;

    public async Task<DescribeWorkflowExecutionResponse> DescribeAsync()
    {
        var run = await api.CallAsync<DescribeWorkflowExecutionRequest, DescribeWorkflowExecutionResponse>(
            new() { Namespace = space, Execution = Execution });
        Execution = run.WorkflowExecutionInfo.Execution;
        return run;
    }

    /// <summary>The server takes a request to cancel a closed run without complaint, which would mislead a person.</summary>
    public async Task<WorkflowExecutionInfo> RequireOpenAsync() =>
        (await DescribeAsync()).WorkflowExecutionInfo is var info && info.Status == WorkflowExecutionStatus.Running
            ? info
            : throw RefusalException.Unmet($"The workflow has closed already: {Words.Of(info.Status).ToLowerInvariant()}.");

    /// <summary>Empty from a standby that lacks the run, which it may have had the active cluster describe.</summary>
    public async Task<ListTimersResponse> TimersAsync()
    {
        try
        {
            return await api.CallAsync<ListTimersRequest, ListTimersResponse>(
                new() { Namespace = space, WorkflowId = Execution.WorkflowId, RunId = Execution.RunId });
        }
        catch (RefusalException refusal) when (refusal.Code is RefusalCode.NotFound or RefusalCode.Unimplemented)
        {
            return new();
        }
    }

    /// <summary>From the first. To follow is to go on until the run closes.</summary>
    public IAsyncEnumerable<HistoryEvent> EventsAsync(bool follows = false) =>
        ReadAsync(new() { WaitNewEvent = follows, MaximumPageSize = EventsPerRead });

    public async Task<HistoryEvent> AwaitCloseAsync() =>
        await ReadAsync(new() { WaitNewEvent = true, HistoryEventFilterType = HistoryEventFilterType.CloseEvent }).FirstAsync();

    /// <summary>The events up to one, newest first. If they are large, there are fewer. The run id must be known.</summary>
    public async Task<List<HistoryEvent>> WindowAsync(long lastEventId, int count)
    {
        var (events, bytes) = (new List<HistoryEvent>(), 0);
        var token = new HistoryCursor { RunId = Execution.RunId, NextEventId = lastEventId }.ToByteString();
        while (!token.IsEmpty && events.Count < count && bytes < MostBytesOfWindow)
        {
            var wanted = count - events.Count;
            var page = await api.CallAsync<GetWorkflowExecutionHistoryReverseRequest, GetWorkflowExecutionHistoryReverseResponse>(
                new() { Namespace = space, Execution = Execution, MaximumPageSize = wanted, NextPageToken = token });
            events.AddRange(page.History.Events);
            (token, bytes) = (page.NextPageToken, bytes + page.History.CalculateSize());
        }

        return events;
    }

    /// <summary>Writes the history as the SDKs' replayers read it, an event on each line.</summary>
    public async Task WriteJsonAsync(TextWriter writer)
    {
        var lead = "{\"events\": [\n";
        await foreach (var @event in EventsAsync())
        {
            await writer.WriteAsync(lead + JsonFormatter.Default.Format(@event));
            lead = ",\n";
        }

        await writer.WriteAsync("\n]}\n");
    }

    private async IAsyncEnumerable<HistoryEvent> ReadAsync(GetWorkflowExecutionHistoryRequest request)
    {
        (request.Namespace, request.Execution) = (space, Execution);
        do
        {
            var page = await api.CallAsync<GetWorkflowExecutionHistoryRequest, GetWorkflowExecutionHistoryResponse>(request);
            foreach (var @event in page.History.Events) yield return @event;
            request.NextPageToken = page.NextPageToken;
        }
        while (!request.NextPageToken.IsEmpty);
    }
}
