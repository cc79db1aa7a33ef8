using Microsoft.Extensions.Logging;
using Sostenuto.Core.Outbox;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Outbox;

/// <summary>What became of a letter: it has a receipt, or else is to be tried again after the pause.</summary>
internal sealed record Delivery(Letter Letter, Receipt? Receipt, TimeSpan Pause = default);

/// <summary>The end of a round of letters, with the wake-up that their sender has stored afterwards.</summary>
internal readonly record struct Mailing(int Sent, long WakeAt);

/// <summary>Carries letters, with no turn held: to different targets side by side, and to one target in order.</summary>
internal sealed class Courier(ILogger logger)
{
    public const int LettersPerRound = 128;

    public static bool IsFinal(RefusalException refusal) =>
        refusal.Code is not (RefusalCode.ResourceExhausted or RefusalCode.Unavailable) && !refusal.IsNotActive;

    public static async Task<Mailing> ExclusivelyAsync(WorkflowSlot sender, Func<Task<Mailing>> round)
    {
        await sender.Mailing.WaitAsync();
        try
        {
            return await round();
        }
        finally
        {
            sender.Mailing.Release();
        }
    }

    public static void Settle(Letters outbox, IEnumerable<Delivery> deliveries, long now, Action<Letter, Receipt> settle)
    {
        foreach (var (letter, receipt, pause) in deliveries)
        {
            if (receipt is null) outbox.PutOff(letter, now + (long)pause.TotalMicroseconds);
            else settle(letter, receipt);
        }
    }

    public async Task<List<Delivery>> CarryAsync(Guid senderId, IEnumerable<Letter> letters, Func<Letter, Task<Receipt>> deliver)
    {
        var byTarget = await Task.WhenAll(letters.GroupBy(letter => letter.Target).Select(async inOrder =>
        {
            var deliveries = new List<Delivery>();
            foreach (var letter in inOrder)
            {
                deliveries.Add(await CarryAsync(senderId, letter, deliver));
                if (deliveries[^1].Receipt is null) break;
            }

            return deliveries;
        }));
        return [.. byTarget.SelectMany(deliveries => deliveries).OrderBy(delivery => delivery.Letter.Number)];
    }

    private async Task<Delivery> CarryAsync(Guid senderId, Letter letter, Func<Letter, Task<Receipt>> deliver)
    {
        try
        {
            return new(letter, await deliver(letter));
        }
        catch (RefusalException refusal) when (IsFinal(refusal))
        {
            return new(letter, new(refusal.Code));
        }
        catch (Exception failure)
        {
            return new(letter, Receipt: null, StepFailures.Report(logger, senderId, failure));
        }
    }
}
