using Sostenuto.Core.Requests;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>
/// Bounds the work of finding a spec's next time when the spec is stored, so that no search ever has to give up. On each day,
/// a search pays for each pattern. It also pays for each combination of exclusions that it meets, once for each pattern.
/// </summary>
internal static class SearchCost
{
    private const int MostIntervals = 1_000;
    private const int MostTimesOfDay = 2_000;
    private const int MostCombinations = 2_048;

    /// <summary>Trying an interval against a combination costs about as much as trying so many calendars.</summary>
    private const int CalendarsPerInterval = 128;

    private const int MostExclusionsOfFirstRelease = 128;
    private const int MostCombinationsOfFirstRelease = 512;

    public static void RequireBounded(ScheduleSpec canonical)
    {
        if (canonical.Interval.Count is > MostIntervals and var intervals)
        {
            throw RefusalException.Invalid($"spec.interval has {intervals} entries; the limit is {MostIntervals}.");
        }

        var calendars = Patterns(canonical.StructuredCalendar, "structured_calendar");
        var exclusions = Patterns(canonical.ExcludeStructuredCalendar, "exclude_structured_calendar");
        var most = MostCombinations / Math.Max(canonical.Interval.Count + (calendars.Count / CalendarsPerInterval), 1);
        if (new Exclusions(exclusions).CombineInMoreWaysThan(most))
        {
            throw RefusalException.Invalid(
                "spec.exclude_structured_calendar is too intricate: the exclusions that cover part of a day fall together in " +
                $"more than {most} ways. Give more of them the same times of day, or use fewer intervals.");
        }
    }

    /// <summary>Release 0.1.0 merges no calendars, and has a bit for only so many exclusions.</summary>
    public static bool IsBeyondFirstRelease(ScheduleSpec canonical) =>
        canonical.ExcludeStructuredCalendar.Count > MostExclusionsOfFirstRelease
        || new Exclusions(canonical.ExcludeStructuredCalendar.Select(calendar => new CalendarPattern(calendar)))
            .CombineInMoreWaysThan(Math.Max(MostCombinationsOfFirstRelease / Math.Max(canonical.Interval.Count, 1), 1));

    private static IReadOnlyList<CalendarPattern> Patterns(IEnumerable<StructuredCalendarSpec> calendars, string field)
    {
        var patterns = CalendarPattern.Merged(calendars);
        return patterns.Count <= MostTimesOfDay
            ? patterns
            : throw RefusalException.Invalid(
                $"spec.{field} has {patterns.Count} different sets of times of day; the limit is {MostTimesOfDay}.");
    }
}
