using Sostenuto.Core.Retries;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Updates;

/// <summary>A rejection leaves no event, so the latest are kept in the state for their callers to find.</summary>
internal static class UpdateRejections
{
    private const int RejectionsKept = 16;
    private const int RejectionBytes = 64 * 1024;

    public static void RejectUnanswered(Run run)
    {
        if (run.WaitingUpdates.Count == 0) return;
        foreach (var update in run.WaitingUpdates.Values.Where(u => u.Number <= run.Bookkeeping.UpdatesSent).ToList())
        {
            Reject(run, update, Failures.Application(
                "UnprocessedUpdate", "The worker did not answer the update. Its SDK may be too old to support updates."));
        }
    }

    /// <summary>Comes before a task's answers, so that a caller has until the next task, at least, to see a rejection.</summary>
    public static void ForgetOld(Run run)
    {
        var rejected = run.RejectedUpdates;
        if (rejected.Count <= RejectionsKept) return;
        foreach (var id in rejected.Keys.OrderByDescending(id => rejected[id].Number).Skip(RejectionsKept).ToList())
        {
            rejected.Remove(id);
        }
    }

    public static void Reject(Run run, WaitingUpdate update, Failure failure)
    {
        run.WaitingUpdates.Remove(update.Id);
        run.RejectedUpdates.Put(
            update.Id, new() { Number = update.Number, Failure = Stored.Bytes(Failures.Fit(failure, RejectionBytes)) });
    }
}
