using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Activities;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Handoffs;

/// <summary>A poll that is set aside for the offer at <paramref name="Index"/>. It must be given something.</summary>
internal sealed record ClaimedPoller(int Index, string Worker, Action<Assignment> Give);

/// <summary>
/// What a step asks of a task queue before its commit, on whichever node that queue is. If the node does not answer at once,
/// the step goes on without it, and its tasks go into the backlog.
/// </summary>
internal sealed class PollerClaims(ClaimDesk desk, Router router, HistoryReader history, UndeliveredActivities undelivered)
{
    /// <summary>A queue is attended if a worker polls it, or did so a moment ago.</summary>
    public async ValueTask<(bool IsAttended, List<ClaimedPoller> Pollers)> ClaimAsync(QueueKey queue, List<TaskOffer> offers)
    {
        if (router.Owns(queue.Name)) return desk.Claim(queue, offers);
        var ask = new ClaimPolls { Queue = queue.ToMessage(), Tasks = { offers.Select(offer => offer.ToMessage()) } };
        return await router.TryAskPeerAsync<ClaimPolls, PollClaims>(queue.Name, ask) is var (node, answer)
            ? (answer.Attended, [.. answer.Claims.Select(c => new ClaimedPoller(c.Index, c.Worker, t => Fill(node, c.Id, t)))])
            : (false, []);
    }

    public async ValueTask<bool> IsAttendedAsync(QueueKey queue) => (await ClaimAsync(queue, [])).IsAttended;

    /// <summary>Those of the activities that their queue's limit lets start without a poll.</summary>
    public async ValueTask<List<TaskOffer>> AllowEagerAsync(QueueKey queue, List<TaskOffer> offers)
    {
        if (router.Owns(queue.Name)) return offers.FindAll(offer => desk.AllowsEager(queue, offer));
        var ask = new AskEager { Queue = queue.ToMessage(), Tasks = { offers.Select(offer => offer.ToMessage()) } };
        return await router.TryAskPeerAsync<AskEager, EagerAnswers>(queue.Name, ask) is var (_, answers)
            ? [.. offers.Where((_, index) => answers.Allowed[index])]
            : [];
    }

    private void Fill(string node, string claimId, Assignment task) => _ = Task.Run(async () =>
    {
        var (fill, draft) = (new FillClaim { Id = claimId }, task as TaskDraft);
        try
        {
            if (draft is not null) fill.Task = await draft.PackAsync(history);
            await router.TellAsync(node, fill);
        }
        catch (Exception failure) when (failure is RefusalException or ShardLostException || !fill.HasTask)
        {
            // After any other failure, the worker may have the task. Then only its timeout can tell.
            undelivered.Release(draft?.Attempts ?? []);
        }
    });
}
