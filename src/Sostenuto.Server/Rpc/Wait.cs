using Sostenuto.Core.Requests;

namespace Sostenuto.Server.Rpc;

/// <summary>How long a kind of call may wait. It is answered ahead of its deadline, so that the answer arrives.</summary>
internal sealed record Wait(TimeSpan Longest, TimeSpan? ShortestDeadline = null)
{
    public static readonly Wait TaskPoll = new(TimeSpan.FromSeconds(60), ShortestDeadline: TimeSpan.FromSeconds(2));
    public static readonly Wait History = new(TimeSpan.FromSeconds(20));
    public static readonly Wait Query = new(TimeSpan.FromSeconds(60));

    private static readonly TimeSpan Margin = TimeSpan.FromSeconds(1);

    public TimeSpan Patience(TimeSpan? untilDeadline)
    {
        if (untilDeadline is not { } left)
        {
            return ShortestDeadline is null ? Longest : throw RefusalException.Invalid("A poll needs a deadline.");
        }

        if (left < ShortestDeadline)
        {
            throw new RefusalException(
                RefusalCode.FailedPrecondition,
                $"A poll needs a deadline of at least {ShortestDeadline.Value.TotalSeconds} seconds.");
        }

        // With a short deadline, the margin would leave no time to wait at all, and the caller would spin.
        var patience = left > 2 * Margin ? left - Margin : left;
        return patience < TimeSpan.Zero ? TimeSpan.Zero : patience < Longest ? patience : Longest;
    }
}
