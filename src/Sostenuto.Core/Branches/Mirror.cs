using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;

namespace Sostenuto.Core.Branches;

/// <summary>
/// Makes a run what another cluster has made of it. Its tasks and its wake-up are stored as for any step, so that a standby
/// needs only to stop holding them back.
/// </summary>
internal static class Mirror
{
    /// <summary>
    /// The outcome has no events, because the image has them as they are stored.
    /// <paramref name="isLate"/> says that the namespace is active here already.
    /// </summary>
    public static StepOutcome Apply(Run run, Arrival arrival, Merge merge, bool isLate)
    {
        var (offers, wakeAt) = (Offers(run), run.Bookkeeping.WakeAt);
        var wasAbandoned = merge.Abandoned.Contains(run) || run is { IsOpen: false, Bookkeeping.AwaitsTakeover: true };
        var listing = arrival is { Stored: not null, ReplacesFrom: 0 } ? Listings.Of(run) : null;
        var parts = arrival.Image.Changes(run.Ledger.StoredKeys);
        foreach (var part in parts) run.Overwrite(part);
        run.Head = arrival.Head;

        // The worker that has the run in its cache polls the other cluster.
        var delivery = run.TaskDelivery;
        delivery.Offer?.Queue = run.Record.TaskQueue;
        (delivery.StickyQueue, delivery.StickyTimeoutMicros) = ("", 0);

        run.Bookkeeping.AwaitsTakeover =
            run.Id == merge.Winner ? isLate || run.HasStartedWorkflowTask : run.IsOpen || wasAbandoned;
        run.Bookkeeping.WakeAt = wakeAt;
        run.Bookkeeping.WakeAt = Deadlines.NextWakeAt(run);
        var (offersNow, listingNow) = (Offers(run), Listings.Of(run));
        return new(
            Events: [],
            parts,
            Offered: [.. offersNow.Except(offers)],
            Withdrawn: [.. offers.Except(offersNow)],
            wakeAt,
            run.Bookkeeping.WakeAt,
            Listings.Change(listingNow == listing ? null : listingNow, parts));
    }

    /// <summary>Marks a run that no longer leads up to the current one, for the active cluster to settle.</summary>
    public static StepOutcome Abandon(Run run)
    {
        var wakeAt = run.Bookkeeping.WakeAt;
        run.Bookkeeping.AwaitsTakeover = true;
        run.Bookkeeping.WakeAt = Deadlines.NextWakeAt(run);
        return new([], [], [], [], wakeAt, run.Bookkeeping.WakeAt, Listing: null);
    }

    /// <summary>The tasks for which the run has backlog rows.</summary>
    public static List<TaskOffer> Offers(Run run)
    {
        var offers = run.Activities.All
            .Where(activity => activity.Attempt.Offer is not null)
            .Select(activity => TaskOffer.Of(TaskKind.Activity, activity.Attempt.Offer, activity.ScheduledEventId));
        return [.. run.TaskDelivery.Offer is { } offer ? offers.Append(TaskOffer.Of(TaskKind.Workflow, offer, 0)) : offers];
    }
}
