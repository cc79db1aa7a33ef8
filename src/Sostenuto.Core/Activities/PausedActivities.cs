using Sostenuto.Core.Runs;
using Sostenuto.Core.Search;

namespace Sostenuto.Core.Activities;

/// <summary>
/// The search attribute that lists the types of a run's paused activities. An operator finds the runs to unpause with a filter
/// such as <c>TemporalPauseInfo = 'property:activityType=Charge'</c>.
/// </summary>
internal static class PausedActivities
{
    private const string Name = "TemporalPauseInfo";

    public static void Index(Run run)
    {
        var entries = run.Activities.All
            .Where(activity => activity is { Pause: not null, Attempt.Ended: false })
            .Select(activity => $"property:activityType={activity.ActivityType}")
            .Distinct()
            .Order(StringComparer.Ordinal)
            .ToList();
        if (entries.Count == 0) run.SearchAttributes.Remove(Name);
        else run.SearchAttributes.Put(Name, SearchAttributeRules.Encode(IndexedValueType.KeywordList, entries));
    }
}
