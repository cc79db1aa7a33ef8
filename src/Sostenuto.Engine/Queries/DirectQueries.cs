using System.Collections.Concurrent;
using Sostenuto.Core.Queries;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Namespaces;

namespace Sostenuto.Engine.Queries;

/// <summary>Sends queries to workers as tasks of their own, and takes the answers. Nothing of this is stored.</summary>
internal sealed class DirectQueries(NamespaceRegistry namespaces, TaskQueues queues, TimeProvider clock)
{
    private static readonly TimeSpan LongestStickyWait = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<string, PendingQuery> _asked = new();

    /// <summary>Returns once the query has its answer.</summary>
    public async Task AskAsync(DirectQuery direct, CancellationToken patience)
    {
        var query = direct.Query;
        _asked[query.Id] = query;
        try
        {
            if (direct.Sticky is { } sticky && queues.IsAttended(direct.Workflow, sticky.Queue))
            {
                var stickyWait = direct.StickyTimeout < LongestStickyWait ? direct.StickyTimeout : LongestStickyWait;
                await OfferAsync(direct, sticky, stickyWait, patience);
            }

            if (!query.Task.IsCompleted && !patience.IsCancellationRequested)
            {
                await OfferAsync(direct, direct.Normal, Timeout.InfiniteTimeSpan, patience);
            }
            if (!query.Task.IsCompleted) throw Unanswered(direct.Workflow, direct.Normal.Queue);
        }
        finally
        {
            _asked.TryRemove(query.Id, out _);
        }
    }

    public Task<RespondQueryTaskCompletedResponse> AnswerAsync(RespondQueryTaskCompletedRequest request)
    {
        var (_, claim) = namespaces.Locate(request.Namespace, request.TaskToken, TaskToken.Types.Purpose.QueryTask);
        if (!_asked.TryGetValue(claim.Ticket, out var query))
        {
            throw RefusalException.NotFound("Query task not found: it was answered, or its caller has gone.");
        }
        query.TrySetResult(new()
        {
            ResultType = request.CompletedType,
            Answer = request.QueryResult,
            ErrorMessage = request.ErrorMessage,
            Failure = request.Failure,
        });
        return Task.FromResult(new RespondQueryTaskCompletedResponse());
    }

    public RefusalException Unanswered(WorkflowKey workflow, string queue) => queues.IsAttended(workflow, queue)
        ? new(RefusalCode.DeadlineExceeded, "No worker answered the query in time.")
        : QueryRules.NotReady($"no worker is polling task queue {queue}");

    private async Task OfferAsync(DirectQuery direct, QueuedQuery form, TimeSpan timeout, CancellationToken patience)
    {
        // The wait begins before the task is visible, so that its timeout counts from no later than that.
        Task answered = direct.Query.Task.WaitAsync(timeout, clock, patience);
        var (queue, place) = queues.Enter(
            new(direct.Workflow.NamespaceId, TaskKind.Workflow, form.Queue), queue => queue.Post(form.Task));
        await answered.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        queue.Recall(place);
    }
}
