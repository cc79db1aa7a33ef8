using Sostenuto.Core.Branches;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Replication.Conflicts;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Outbox;

/// <summary>Wakes runs, and sends their letters.</summary>
internal sealed class RunMail(WorkflowRuns runs, StrayKeeper strays, Errands errands, Courier courier, TimeProvider clock)
{
    /// <summary>Returns the wake-up that the run has stored afterwards.</summary>
    public async Task<long> WakeAsync(RunAddress address)
    {
        using (var visit = runs.Visit(address.Namespace, address.WorkflowId))
        using (var turn = await visit.TakeTurnAsync())
        {
            var (current, loaded) = ((await turn.FindAsync(runId: null))?.Run, await turn.RequireAsync(address.RunId));
            if (Takeover.IsOutranked(loaded.Run, current)) await strays.SalvageAsync(turn.Namespace, loaded);
            var step = turn.BeginOnAny(loaded).Core;
            Takeover.Settle(step, current);
            Deadlines.Wake(step);
            await turn.CommitAsync();
            if (step.Run.Outbox.Count == 0) return step.Run.Bookkeeping.WakeAt;
        }

        return (await SendAsync(address)).WakeAt;
    }

    /// <summary>Sends one round of the letters that are due, and has the run record the receipts.</summary>
    public async Task<Mailing> SendAsync(RunAddress address)
    {
        using var visit = runs.Visit(address.Namespace, address.WorkflowId);
        return await Courier.ExclusivelyAsync(visit.Slot, async () =>
        {
            List<Letter> letters;
            Sender sender;
            using (var turn = await visit.TakeTurnAsync())
            {
                if (await turn.FindAsync(address.RunId) is not { Run: var run } loaded) return default;
                letters = run.Outbox.Due(Micros.Of(clock.GetUtcNow()), Courier.LettersPerRound);
                if (letters.Count == 0) return new(0, run.Bookkeeping.WakeAt);
                sender = new(address.Namespace, run.Id, run.Execution, run.Record.ToByteString(), loaded.Tail);
            }

            var deliveries = await courier.CarryAsync(sender.RunId, letters, letter => errands.RunAsync(sender, letter));
            using (var turn = await visit.TakeTurnAsync())
            {
                var step = turn.Begin(await turn.RequireAsync(sender.RunId)).Core;
                Courier.Settle(
                    step.Run.Outbox, deliveries, step.Now, (letter, receipt) => RunLetters.Settle(step, letter, receipt));
                Deadlines.Wake(step);
                await turn.CommitAsync();
                return new(deliveries.Count(delivery => delivery.Receipt is not null), step.Run.Bookkeeping.WakeAt);
            }
        });
    }
}
