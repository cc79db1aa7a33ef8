using System.Collections.Concurrent;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Routing;

namespace Sostenuto.Engine.Handoffs;

/// <summary>Answers <see cref="PollerClaims"/> for the queues of this node, and keeps the polls that other nodes claim.</summary>
internal sealed class ClaimDesk
{
    private readonly ConcurrentDictionary<string, (ClaimedPoller Poller, ITimer Expiry)> _claimed = new();
    private readonly TaskQueues _queues;
    private readonly Router _router;

    public ClaimDesk(TaskQueues queues, Router router)
    {
        (_queues, _router) = (queues, router);
        router.Serve<ClaimPolls, PollClaims>(Manner.Plain, (ask, _) => Task.FromResult(Claim(ask)));
        router.Serve<AskEager, EagerAnswers>(Manner.Plain, (ask, _) => Task.FromResult(
            new EagerAnswers { Allowed = { ask.Tasks.Select(task => AllowsEager(ask.Queue.ToKey(), task.ToOffer())) } }));
        router.Serve<FillClaim>(Manner.Plain, fill => TryGive(fill.Id, fill.HasTask ? new PackedTask(fill.Task) : new WaitAgain())
            ? Task.CompletedTask
            : throw RefusalException.NotFound("The claim on the poll has lapsed."));
    }

    public (bool IsAttended, List<ClaimedPoller> Pollers) Claim(QueueKey key, List<TaskOffer> offers)
    {
        if (_queues.Find(key) is not { } queue) return (false, []);
        var pollers = new List<ClaimedPoller>();
        for (var index = 0; index < offers.Count; index++)
        {
            var offer = offers[index];
            if (queue.Claim(offer.Rank) is not { } poller) continue;
            queue.Traffic.Started(poller.Poll, offer);
            pollers.Add(new(index, poller.Poll.Identity, poller.SetResult));
        }

        return (pollers.Count > 0 || queue.IsAttended, pollers);
    }

    public bool AllowsEager(QueueKey key, TaskOffer offer) => _queues.AllowsEager(key, offer.Rank);

    private PollClaims Claim(ClaimPolls ask)
    {
        var (isAttended, pollers) = Claim(ask.Queue.ToKey(), [.. ask.Tasks.Select(task => task.ToOffer())]);
        return new() { Attended = isAttended, Claims = { pollers.Select(Keep) } };
    }

    /// <summary>The claim lapses if its node dies in the commit.</summary>
    private PollClaim Keep(ClaimedPoller poller)
    {
        var (id, never) = (Guid.NewGuid().ToString("N"), Timeout.InfiniteTimeSpan);
        var expiry = TimeProvider.System.CreateTimer(_ => TryGive(id, new WaitAgain()), null, never, never);
        _claimed[id] = (poller, expiry);
        expiry.Change(_router.Timeouts.Claim, never);
        return new() { Index = poller.Index, Id = id, Worker = poller.Worker };
    }

    private bool TryGive(string claimId, Assignment task)
    {
        if (!_claimed.TryRemove(claimId, out var claim)) return false;
        claim.Expiry.Dispose();
        claim.Poller.Give(task);
        return true;
    }
}
