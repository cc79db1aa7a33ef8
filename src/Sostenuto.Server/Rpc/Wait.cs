using Sostenuto.Core.Requests;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Server.Rpc;

/// <summary>How long a kind of call may wait. It is answered ahead of its deadline, so that the answer arrives.</summary>
internal sealed record Wait(TimeSpan Longest, Func<TimeSpan>? ShortestDeadline = null, bool OutlastsDeadline = false)
{
    public static readonly Wait History = new(TimeSpan.FromSeconds(20));
    public static readonly Wait Query = new(TimeSpan.FromSeconds(60));

    // An SDK that is told the stage so far asks again, so a caller's short deadline would never end the wait.
    public static readonly Wait Update = new(TimeSpan.FromSeconds(20), OutlastsDeadline: true);
    public static readonly Wait Sleep = new(Timeout.InfiniteTimeSpan, OutlastsDeadline: true);

    private static readonly TimeSpan Margin = TimeSpan.FromSeconds(1);

    public static Wait TaskPoll(LiveSettings settings) =>
        new(TimeSpan.FromSeconds(60), () => TimeSpan.FromMicroseconds(settings.Server.ShortestPollDeadlineMicros));

    public TimeSpan Patience(TimeSpan? untilDeadline)
    {
        if (OutlastsDeadline) return Longest;
        if (untilDeadline is not { } left)
        {
            return ShortestDeadline is null ? Longest : throw RefusalException.Invalid("A poll needs a deadline.");
        }

        if (ShortestDeadline?.Invoke() is { } shortest && left < shortest)
        {
            throw RefusalException.Unmet(
                $"A poll needs a deadline of at least {shortest.TotalSeconds} seconds, "
                + $"but has {left.TotalSeconds:0.###}.");
        }

        // With a short deadline, the margin would leave no time to wait at all, and the caller would spin.
        var patience = left > 2 * Margin ? left - Margin : left;
        return patience < TimeSpan.Zero ? TimeSpan.Zero : patience < Longest ? patience : Longest;
    }
}
