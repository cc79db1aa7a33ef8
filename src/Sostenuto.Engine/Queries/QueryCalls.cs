using Sostenuto.Core.Queries;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Queries;

/// <summary>Takes a query by whichever route gives a consistent answer, and changes route when the run changes.</summary>
internal sealed class QueryCalls(NamespaceRegistry namespaces, WorkflowRuns runs, DirectQueries direct, TimeProvider clock)
{
    /// <summary>A query waits this long at most for a run's first workflow task to fall due, as it does in Temporal.</summary>
    private static readonly TimeSpan LongestWaitForStart = TimeSpan.FromSeconds(30);

    public async Task<QueryWorkflowResponse> QueryAsync(QueryWorkflowRequest request, Caller caller)
    {
        var address = namespaces.Locate(request.Namespace, request.Execution);
        var limits = address.Namespace.Limits;
        QueryRules.Validate(request, limits);

        var query = new PendingQuery(request.Query);
        var waitsUntil =
            Micros.Of(clock.GetUtcNow() + (caller.MayWait < LongestWaitForStart ? caller.MayWait : LongestWaitForStart));
        using var visit = runs.Visit(address.Namespace, address.WorkflowId, mayWait: true);
        for (var runId = address.RunId; ;)
        {
            Task? changed = null;
            DirectQuery? directQuery = null;
            using (var turn = await visit.TakeTurnAsync())
            {
                // Released first, so that no way out of the loop leaves the query behind.
                turn.Slot.Queries.Release(query);
                if (query.Task.IsCompleted) break;
                turn.Namespace.RequireActive();
                var loaded = await turn.RequireAsync(runId);
                runId = loaded.Run.Id;
                if (caller.Patience.IsCancellationRequested) waitsUntil = 0;
                switch (QueryRules.Route(loaded.Run, request.QueryRejectCondition, waitsUntil))
                {
                    case QueryRoute.Rejected:
                        return new() { QueryRejected = new() { Status = loaded.Run.Status } };
                    case QueryRoute.Direct:
                        directQuery = DirectQuery.Of(loaded, query, limits);
                        break;
                    case QueryRoute.WithNextTask when caller.Patience.IsCancellationRequested:
                        throw await direct.UnansweredAsync(
                            new(address.Namespace.Id, TaskKind.Workflow, loaded.Run.Record.TaskQueue));
                    default:
                        turn.Slot.Queries.Hold(loaded.Run.Id, query, limits.HeldQueries);
                        changed = turn.Slot.Changed;
                        break;
                }
            }

            if (directQuery is not null)
            {
                await direct.AskAsync(directQuery, caller.Patience);
                break;
            }

            if (changed is not null)
            {
                await changed.WaitAsync(caller.Patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        return QueryRules.Answer(await query.Task, limits);
    }
}
