using Temporalio.Api.Query.V1;

namespace Sostenuto.Engine.Queries;

/// <summary>A query whose caller waits for a worker's answer.</summary>
internal sealed class PendingQuery(WorkflowQuery query)
    : TaskCompletionSource<WorkflowQueryResult>(TaskCreationOptions.RunContinuationsAsynchronously)
{
    public string Id { get; } = Guid.NewGuid().ToString();

    public WorkflowQuery Query => query;
}

/// <summary>The queries that wait to travel with a workflow's next task. Used only within a turn.</summary>
internal sealed class HeldQueries
{
    private Dictionary<string, (string RunId, PendingQuery Query)>? _held;

    public void Hold(Guid runId, PendingQuery query, long limit)
    {
        _held ??= [];
        if (_held.Count >= limit)
        {
            throw RefusalException.Exhausted(
                ResourceExhaustedCause.BusyWorkflow,
                $"The workflow has {_held.Count} queries that wait for its next task, and the limit is {limit}.");
        }

        _held[query.Id] = (runId.ToString(), query);
    }

    public void Release(PendingQuery query) => _held?.Remove(query.Id);

    public void AttachTo(PollWorkflowTaskQueueResponse task)
    {
        if (_held is null) return;
        foreach (var (runId, query) in _held.Values)
        {
            if (runId == task.WorkflowExecution.RunId) task.Queries[query.Id] = query.Query;
        }
    }

    /// <summary>A caller whose query is taken but never answered holds it again when it next looks at the run.</summary>
    public List<(PendingQuery Query, WorkflowQueryResult Result)> TakeAnswered(IDictionary<string, WorkflowQueryResult> results)
    {
        List<(PendingQuery, WorkflowQueryResult)> answered = [];
        if (_held is null) return answered;
        foreach (var (id, result) in results)
        {
            if (_held.Remove(id, out var held)) answered.Add((held.Query, result));
        }

        return answered;
    }
}
