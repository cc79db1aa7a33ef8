using Sostenuto.Core.Chains;
using Sostenuto.Core.Signals;
using Sostenuto.Core.Updates;

namespace Sostenuto.Engine.Workflows;

/// <summary>Finds the earlier run of a chain that has already taken a request, so that a repeat takes effect once.</summary>
internal static class Repeats
{
    /// <summary>Returns the run that has received the signal before, or else <paramref name="run"/>.</summary>
    public static async ValueTask<LoadedRun> FindSignalledAsync(this Turn turn, LoadedRun run, string requestId)
    {
        foreach (var runId in EarlierRequests.MayHaveSignal(run.Run, requestId))
        {
            if (await turn.FindAsync(runId) is { } earlier && WorkflowSignals.HasReceived(earlier.Run, requestId)) return earlier;
        }

        return run;
    }

    /// <summary>Returns the run that has accepted the update before, or else <paramref name="run"/>.</summary>
    public static async ValueTask<LoadedRun> FindUpdatedAsync(this Turn turn, LoadedRun run, string updateId)
    {
        if (WorkflowUpdates.IsKnown(run.Run, updateId)) return run;
        foreach (var runId in EarlierRequests.MayHaveUpdate(run.Run, updateId))
        {
            if (await turn.FindAsync(runId) is { } earlier && earlier.Run.Updates.Find(updateId) is { AcceptedEventId: > 0 })
            {
                return earlier;
            }
        }

        return run;
    }
}
