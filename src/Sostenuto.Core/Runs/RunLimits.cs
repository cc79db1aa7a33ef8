using Sostenuto.Core.Requests;

namespace Sostenuto.Core.Runs;

/// <summary>The limits that end a run, because no one input is to blame and none could be refused in its place.</summary>
internal static class RunLimits
{
    public static void Enforce(Step step)
    {
        if (step.Run.IsOpen && Breach(step.Run, step.Limits) is { } reason) RunClosing.Terminate(step, reason);
    }

    public static string? HistoryBreach(long events, long bytes, Limits limits) =>
        events > limits.HistoryEvents
            ? $"Workflow history count exceeds limit: it has {events} events, and the limit is {limits.HistoryEvents}."
            : bytes > limits.HistoryBytes
                ? $"Workflow history size exceeds limit: it is {bytes} bytes, and the limit is {limits.HistoryBytes}."
                : null;

    private static string? Breach(Run run, Limits limits) =>
        HistoryBreach(run.Record.LastEventId, run.Record.HistoryBytes, limits)
        ?? (run.Ledger.Bytes is var bytes && bytes > limits.StateBytes
            ? $"Workflow mutable state size exceeds limit: it is {bytes} bytes, and the limit is {limits.StateBytes}."
            : null);
}
