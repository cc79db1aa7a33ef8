using Sostenuto.Core.Requests;
using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;
using Sostenuto.Core.WorkflowTasks;
using Temporalio.Api.ErrorDetails.V1;
using Temporalio.Api.Query.V1;

namespace Sostenuto.Core.Queries;

internal enum QueryRoute
{
    /// <summary>The run's status is one that the caller does not want to query.</summary>
    Rejected,

    /// <summary>The workflow has events to see first, so the query goes with its next task.</summary>
    WithNextTask,

    /// <summary>The workflow has seen everything, so the query is a task of its own.</summary>
    Direct,
}

/// <summary>A query changes nothing, but its answer must reflect every event that was acknowledged before it.</summary>
internal static class QueryRules
{
    public static void Validate(QueryWorkflowRequest request, Limits limits)
    {
        Require.Name(request.Query?.QueryType, "query.query_type", limits);
        Require.Payload(request.Query.QueryArgs, limits, "query.query_args");
        Require.Known(request.QueryRejectCondition, "query_reject_condition");
    }

    /// <summary>Chooses how a query reaches a worker. <paramref name="waitsUntil"/> is when its caller will give up.</summary>
    public static QueryRoute Route(Run run, QueryRejectCondition condition, long waitsUntil)
    {
        var hasRun = run.TaskRecord.PreviousStartedEventId > 0;
        if (run.IsOpen)
        {
            if (WorkflowTaskFailures.KeepsFailing(run)) throw NotReady("its workflow task keeps failing");
            if (WorkflowTaskScheduling.IsDelayed(run) && run.Record.FirstTaskAt > waitsUntil)
            {
                throw NotReady(
                    "it waits for its start delay, its cron schedule or a retry, and its workflow task is not scheduled until " +
                    Micros.ToText(run.Record.FirstTaskAt));
            }

            return hasRun && run.WorkflowTask is null ? QueryRoute.Direct : QueryRoute.WithNextTask;
        }

        if (condition == QueryRejectCondition.NotOpen) return QueryRoute.Rejected;
        if (condition == QueryRejectCondition.NotCompletedCleanly && run.Status != WorkflowExecutionStatus.Completed)
        {
            return QueryRoute.Rejected;
        }

        return hasRun ? QueryRoute.Direct : throw NotReady("it closed before it completed a workflow task");
    }

    public static QueryWorkflowResponse Answer(WorkflowQueryResult result, Limits limits)
    {
        if (result.ResultType != QueryResultType.Answered) throw Failed(result.ErrorMessage, result.Failure);
        var size = result.Answer?.CalculateSize() ?? 0;
        if (size > limits.PayloadBytes) throw Failed(Require.TooLarge("Query result", size, limits.PayloadBytes), failure: null);
        return new() { QueryResult = result.Answer };
    }

    public static RefusalException NotReady(string cause) =>
        new(RefusalCode.FailedPrecondition, $"The workflow cannot be queried: {cause}.", new WorkflowNotReadyFailure());

    // The failure travels in a header, and clients drop replies whose headers are large.
    private static RefusalException Failed(string message, Failure? failure) =>
        new(RefusalCode.InvalidArgument, message, new QueryFailedFailure { Failure = Failures.Fit(failure, 2 * 1024) });
}
