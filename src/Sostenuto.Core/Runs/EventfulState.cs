using Sostenuto.Core.Activities;
using Sostenuto.Core.Chains;
using Sostenuto.Core.Timers;

namespace Sostenuto.Core.Runs;

/// <summary>The part of a run's state that follows from its events, and that its history must therefore rebuild.</summary>
internal static class EventfulState
{
    /// <summary>Names the parts in which two runs differ.</summary>
    public static IEnumerable<string> Differences(Run one, Run other)
    {
        var (ours, theirs) = (Of(one).ToDictionary(), Of(other).ToDictionary());
        return ours.Keys.Union(theirs.Keys).Where(part => !Equals(ours.GetValueOrDefault(part), theirs.GetValueOrDefault(part)));
    }

    private static IEnumerable<(string Part, IMessage Value)> Of(Run run) =>
    [
        ("the run's record", run.Record),
        ("the workflow task", run.TaskRecord),
        .. run.Activities.All.Select(a => Part($"the activity of event {a.ScheduledEventId}", AsScheduled(a))),
        .. run.Timers.Values.Select(t => Part($"timer {t.TimerId}", new PendingTimer(t) { Fired = false, NotBefore = 0 })),
        .. run.Children.Keys.Select(id => Part($"the child of event {id}", run.Children[id])),
        .. run.ExternalRequests.Keys.Select(id => Part($"the request of event {id}", run.ExternalRequests[id])),
        .. run.Updates.Keys.Select(id => Part($"update {id}", run.Updates[id])),
        .. run.SignalRequests.Keys.Where(id => id != EarlierRequests.Key)
            .Select(id => Part($"signal request {id}", run.SignalRequests[id])),
        .. run.Memo.ToDictionary().Select(field => Part($"memo {field.Key}", field.Value)),
    ];

    private static (string, IMessage) Part(string name, IMessage value) => (name, value);

    private static PendingActivity AsScheduled(PendingActivity activity)
    {
        var scheduled = new PendingActivity(activity) { Attempt = null, Pause = null, OriginalOptions = ByteString.Empty };
        scheduled.HadNoPolicy = false;
        ActivityOptionRules.Set(scheduled, ActivityOptionRules.Original(activity));
        return scheduled;
    }
}
