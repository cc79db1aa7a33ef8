using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Handoffs;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Activities;

/// <summary>
/// Offers again the attempts that were started but are known to have reached no worker. Their start-to-close timeout
/// would recover them too, but that may be hours away and would spend an attempt. It is what remains if this gives up.
/// </summary>
internal sealed class UndeliveredActivities(Router router, TimeProvider clock)
{
    private const int MostInProgress = 10_000;
    private const int MostTries = 60;

    private int _inProgress;

    /// <summary>Returns at once. The claims are all of one run.</summary>
    public void Release(IReadOnlyList<TaskClaim> claims)
    {
        if (claims.Count == 0) return;
        var request = new ReleaseAttempts { Run = RunAddress.NameOf(claims[0].Workflow, claims[0].RunId) };
        foreach (var claim in claims) request.TicketsByScheduledEventId[claim.ScheduledEventId] = claim.Ticket;
        Insist(request.Run.WorkflowId, request);
    }

    /// <summary>Returns at once, and sends the request to the workflow's owner until that has it.</summary>
    public void Insist<TRequest>(string workflowId, TRequest request) where TRequest : IMessage<TRequest>, new()
    {
        if (Volatile.Read(ref _inProgress) >= MostInProgress) return;
        Interlocked.Increment(ref _inProgress);
        _ = InsistAsync(workflowId, request);
    }

    private async Task InsistAsync<TRequest>(string workflowId, TRequest request) where TRequest : IMessage<TRequest>, new()
    {
        for (var tries = 0; tries < MostTries; tries++)
        {
            var release = router.CallAsync(workflowId, request);
            await release.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (release.Exception?.InnerException is not StoreUnavailableException) break;
            await Task.Delay(StepFailures.ShortPause, clock);
        }

        Interlocked.Decrement(ref _inProgress);
    }
}
