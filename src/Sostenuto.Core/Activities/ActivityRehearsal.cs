using Sostenuto.Core.Requests;
using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Activities;

/// <summary>Follows which activities a run would have after a task's commands, without touching it.</summary>
internal sealed class ActivityRehearsal(Run run)
{
    private readonly Dictionary<string, bool> _idIsTaken = [];
    private readonly Dictionary<long, string> _scheduledIds = [];
    private readonly HashSet<long> _canceled = [];

    public int Count => run.Activities.Count + _scheduledIds.Count;

    public void Schedule(string activityId, long eventId)
    {
        if (_idIsTaken.GetValueOrDefault(activityId, run.Activities.Find(activityId) is not null))
        {
            throw RefusalException.Invalid($"activity_id {activityId} belongs to an activity that is still pending.");
        }

        _idIsTaken[activityId] = true;
        _scheduledIds[eventId] = activityId;
    }

    public void Cancel(long scheduledEventId)
    {
        var pending = run.Activities.Find(scheduledEventId);
        var activityId = pending?.ActivityId
            ?? _scheduledIds.GetValueOrDefault(scheduledEventId)
            ?? throw RefusalException.Invalid($"scheduled_event_id {scheduledEventId} is not that of a pending activity.");

        // The first request frees the id of an activity that no worker holds. A second must not free it for its next user.
        if ((pending is null || ActivityCommands.CancelsAtOnce(pending)) && _canceled.Add(scheduledEventId))
        {
            _idIsTaken[activityId] = false;
        }
    }
}
