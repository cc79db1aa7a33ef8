using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Runs;

/// <summary>A limit that a run has passed: the reason in Temporal's words, and the figures.</summary>
internal sealed record LimitBreach(string Reason, string Figures)
{
    public static LimitBreach? Of(string reason, long amount, long limit, string unit) =>
        amount > limit ? new(reason, $"It has {amount} {unit}, and the limit is {limit}.") : null;

    public override string ToString() => $"{Reason} {Figures}";
}

/// <summary>The limits that end a run, because no one input is to blame and none could be refused in its place.</summary>
internal static class RunLimits
{
    public static void Enforce(Step step)
    {
        var (run, limits) = (step.Run, step.Limits);
        if (!run.IsOpen) return;
        var breach = HistoryBreach(run.Record.LastEventId, run.Record.HistoryBytes, limits)
            ?? LimitBreach.Of(TemporalWords.StateTooLarge, run.Ledger.Bytes, limits.StateBytes, "bytes");
        if (breach is not null) RunClosing.Terminate(step, breach.Reason, breach.Figures);
    }

    public static LimitBreach? HistoryBreach(long events, long bytes, Limits limits) =>
        LimitBreach.Of(TemporalWords.TooManyEvents, events, limits.HistoryEvents, "events")
        ?? LimitBreach.Of(TemporalWords.HistoryTooLarge, bytes, limits.HistoryBytes, "bytes");
}
