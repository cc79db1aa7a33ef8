using System.Text;
using Sostenuto.Core.Requests;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>What a schedule's spec may say, and the one form in which it is kept and described.</summary>
internal static class ScheduleSpecs
{
    /// <summary>Of calendars, of intervals and of exclusions, each.</summary>
    private const int MostEntries = 10_000;

    private const int LargestBytes = 1024 * 1024;
    private const int LongestZoneNameBytes = 200;

    private static readonly Timestamp Earliest = Timestamp.FromDateTimeOffset(DateTimeOffset.MinValue);
    private static readonly Timestamp Latest = Timestamp.FromDateTimeOffset(DateTimeOffset.MaxValue);

    /// <summary>Returns a new spec that has only structured calendars and intervals. No spec at all never matches.</summary>
    public static ScheduleSpec Canonical(ScheduleSpec? spec)
    {
        if (spec is null) return new();
#pragma warning disable CS0612 // Deprecated, but older clients still send it.
        var writtenExclusions = spec.ExcludeCalendar;
#pragma warning restore CS0612
        Require.Bytes(Encoding.UTF8.GetByteCount(spec.TimezoneName), LongestZoneNameBytes, "spec.timezone_name");
        RequireFew(spec.CronString.Count, "cron_string");

        var canonical = new ScheduleSpec
        {
            StructuredCalendar =
            {
                Each(spec.StructuredCalendar, "structured_calendar", StructuredCalendars.Checked),
                Each(spec.Calendar, "calendar", StructuredCalendars.Compile),
            },
            ExcludeStructuredCalendar =
            {
                Each(spec.ExcludeStructuredCalendar, "exclude_structured_calendar", StructuredCalendars.Checked),
                Each(writtenExclusions, "exclude_calendar", StructuredCalendars.Compile),
            },
            Interval = { Each(spec.Interval, "interval", Intervals.Checked) },
            StartTime = Checked(spec.StartTime, "spec.start_time"),
            EndTime = Checked(spec.EndTime, "spec.end_time"),
            Jitter = Intervals.Checked(spec.Jitter, "spec.jitter"),
            TimezoneName = spec.TimezoneName,
            TimezoneData = spec.TimezoneData,
        };
        ScheduleCron.AddTo(canonical, spec.CronString);

        RequireFew(canonical.StructuredCalendar.Count, "structured_calendar, with what is compiled into it,");
        RequireFew(canonical.ExcludeStructuredCalendar.Count, "exclude_structured_calendar, with what is compiled into it,");
        RequireFew(canonical.Interval.Count, "interval, with what is compiled into it,");
        Require.Size(canonical, LargestBytes, "spec");
        _ = IZone.Of(canonical);
        SearchCost.RequireBounded(canonical);
        return canonical;
    }

    private static IEnumerable<TResult> Each<T, TResult>(IList<T> entries, string field, Func<T, string, TResult> convert)
    {
        RequireFew(entries.Count, field);
        return entries.Select((entry, index) => convert(entry, $"spec.{field}[{index}]"));
    }

    private static void RequireFew(int count, string field)
    {
        if (count > MostEntries) throw RefusalException.Invalid($"spec.{field} has {count} entries; the limit is {MostEntries}.");
    }

    private static Timestamp? Checked(Timestamp? instant, string path)
    {
        if (instant is null) return null;
        return instant.Seconds >= Earliest.Seconds && instant.Seconds <= Latest.Seconds
            && instant.Nanos is >= 0 and < Duration.NanosecondsPerSecond
            ? instant.Clone()
            : throw RefusalException.Invalid($"{path} is not a valid time in the years 1 to 9999.");
    }
}
