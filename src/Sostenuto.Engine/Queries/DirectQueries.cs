using System.Collections.Concurrent;
using Sostenuto.Core.Queries;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Handoffs;
using Sostenuto.Engine.Namespaces;

namespace Sostenuto.Engine.Queries;

/// <summary>Sends queries to workers as tasks of their own, and takes the answers. Nothing of this is stored.</summary>
internal sealed class DirectQueries(NamespaceRegistry namespaces, QueryPosts posts, PollerClaims claims, TimeProvider clock)
{
    private static readonly TimeSpan LongestStickyWait = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<(Guid NamespaceId, string Id), PendingQuery> _asked = new();

    /// <summary>Returns once the query has its answer.</summary>
    public async Task AskAsync(DirectQuery direct, CancellationToken patience)
    {
        var query = direct.Query;
        var key = (direct.Normal.Queue.NamespaceId, query.Id);
        _asked[key] = query;
        try
        {
            if (direct.Sticky is { } sticky && await claims.IsAttendedAsync(sticky.Queue))
            {
                var stickyWait = direct.StickyTimeout < LongestStickyWait ? direct.StickyTimeout : LongestStickyWait;
                await OfferAsync(direct, sticky, stickyWait, patience);
            }

            if (!query.Task.IsCompleted && !patience.IsCancellationRequested)
            {
                await OfferAsync(direct, direct.Normal, Timeout.InfiniteTimeSpan, patience);
            }
            if (!query.Task.IsCompleted) throw await UnansweredAsync(direct.Normal.Queue);
        }
        finally
        {
            _asked.TryRemove(key, out _);
        }
    }

    public Task<RespondQueryTaskCompletedResponse> AnswerAsync(RespondQueryTaskCompletedRequest request)
    {
        var (_, claim) = namespaces.Locate(request.Namespace, request.TaskToken, TaskToken.Types.Purpose.QueryTask);
        if (!_asked.TryGetValue((claim.Workflow.NamespaceId, claim.Ticket), out var query))
        {
            throw RefusalException.NotFound(TemporalWords.QueryTaskNotFound);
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

    public async Task<RefusalException> UnansweredAsync(QueueKey queue) => await claims.IsAttendedAsync(queue)
        ? new(RefusalCode.DeadlineExceeded, "No worker answered the query in time.")
        : QueryRules.NotReady($"no worker is polling task queue {queue.Name}");

    private async Task OfferAsync(DirectQuery direct, QueuedQuery form, TimeSpan timeout, CancellationToken patience)
    {
        // The wait begins before the task is visible, so that its timeout counts from no later than that.
        Task answered = direct.Query.Task.WaitAsync(timeout, clock, patience);
        using var wanted = new CancellationTokenSource();
        var standing = posts.StandAsync(form, wanted.Token);
        await Task.WhenAny(answered, standing);
        await wanted.CancelAsync();
        if (!direct.Query.Task.IsCompleted) await standing;
    }
}
