using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Activities;

/// <summary>A run's pending activities, by scheduled event and by activity id.</summary>
internal sealed class PendingActivities(PartLedger ledger) : IStoredParts
{
    private readonly Parts<long, PendingActivity> _byEvent = new(PartKind.Activity, ledger);
    private readonly Dictionary<string, PendingActivity> _byId = [];

    public int Count => _byEvent.Count;

    public Dictionary<long, PendingActivity>.ValueCollection All => _byEvent.Values;

    public PendingActivity this[long scheduledEventId] => _byEvent[scheduledEventId];

    public PendingActivity? Find(long scheduledEventId) => _byEvent.Find(scheduledEventId);

    public PendingActivity? Find(string activityId) => _byId.GetValueOrDefault(activityId);

    public void Put(PendingActivity activity)
    {
        _byEvent.Put(activity.ScheduledEventId, activity);
        Index(activity);
    }

    public void Remove(long scheduledEventId)
    {
        var activity = _byEvent[scheduledEventId];
        _byEvent.Remove(scheduledEventId);
        Unindex(activity);
    }

    public void Clear()
    {
        _byEvent.Clear();
        _byId.Clear();
    }

    public void Restore(string key, ReadOnlySpan<byte> data) => Index(_byEvent.Restore(key, data));

    public void Forget(string key)
    {
        if (_byEvent.Forget(key) is { } activity) Unindex(activity);
    }

    private void Unindex(PendingActivity activity)
    {
        if (ReferenceEquals(Find(activity.ActivityId), activity)) _byId.Remove(activity.ActivityId);
    }

    // One workflow task may cancel an activity and reuse its id. The id then belongs to the newer one.
    private void Index(PendingActivity activity)
    {
        if (Find(activity.ActivityId) is not { } other || other.ScheduledEventId < activity.ScheduledEventId)
        {
            _byId[activity.ActivityId] = activity;
        }
    }
}
