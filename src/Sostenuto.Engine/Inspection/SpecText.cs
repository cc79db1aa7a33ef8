using Google.Protobuf.Collections;
using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;
using Range = Temporalio.Api.Schedule.V1.Range;

namespace Sostenuto.Engine.Inspection;

/// <summary>When a schedule acts, on one line.</summary>
internal static class SpecText
{
    private static readonly string[] Days = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

    private static readonly string[] Months =
        ["", "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

    /// <summary>The spec is as the server describes it, with only structured calendars and intervals.</summary>
    public static string Of(ScheduleSpec? spec)
    {
        if (spec is null or { Interval.Count: 0, StructuredCalendar.Count: 0 }) return "only when triggered";
        var zone = spec.TimezoneName is "" ? "UTC" : spec.TimezoneName;
        string?[] parts =
        [
            .. spec.Interval.Select(Of),
            .. spec.StructuredCalendar.Select(calendar => $"{Of(calendar)} ({zone})"),
            .. spec.ExcludeStructuredCalendar.Select(calendar => $"except {Of(calendar)}"),
            spec.StartTime is null ? null : $"from {Micros.ToText(Micros.Of(spec.StartTime))}",
            spec.EndTime is null ? null : $"until {Micros.ToText(Micros.Of(spec.EndTime))}",
            Micros.Of(spec.Jitter) is > 0 and var jitter ? $"up to {Words.Span(jitter)} later" : null,
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    public static ScheduleOverlapPolicy Overlap(this Schedule schedule) =>
        schedule.Policies?.OverlapPolicy is > 0 and { } policy ? policy : ScheduleOverlapPolicy.Skip;

    private static string Of(IntervalSpec interval) => $"every {DurationText.Print(Micros.Of(interval.Interval))}"
        + (Micros.Of(interval.Phase) is > 0 and var phase ? $", offset by {DurationText.Print(phase)}" : "");

    private static string Of(StructuredCalendarSpec calendar)
    {
        var second = Only(calendar.Second);
        string?[] parts =
        [
            (Only(calendar.Hour), Only(calendar.Minute), second) is ({ } h, { } m, { } s)
                ? $"at {h:00}:{m:00}{(s == 0 ? "" : $":{s:00}")}"
                : $"at {TimeFields(calendar, showsSecond: second != 0)}",
            Field("on", calendar.DayOfWeek, 0, 6, Days),
            Field("on day", calendar.DayOfMonth, 1, 31),
            Field("in", calendar.Month, 1, 12, Months),
            calendar.Year.Count == 0 ? null : Field("in", calendar.Year, 0, int.MaxValue),
        ];
        return string.Join(' ', parts.OfType<string>());
    }

    private static string TimeFields(StructuredCalendarSpec calendar, bool showsSecond) =>
        (showsSecond ? $"{Field("second", calendar.Second, 0, 59) ?? "every second"} of " : "")
        + $"{Field("minute", calendar.Minute, 0, 59) ?? "every minute"} of {Field("hour", calendar.Hour, 0, 23) ?? "every hour"}";

    private static int? Only(RepeatedField<Range> ranges) =>
        ranges is [var range] && range.End <= range.Start ? range.Start : null;

    /// <summary>Null if every value matches.</summary>
    private static string? Field(string lead, RepeatedField<Range> ranges, int least, int most, string[]? names = null)
    {
        if (ranges.Any(range => range.Start <= least && range.End >= most && range.Step <= 1)) return null;
        return $"{lead} {(ranges.Count == 0 ? "none" : string.Join(',', ranges.Select(Print)))}";

        string Print(Range range) => range.End <= range.Start
            ? Name(range.Start)
            : $"{Name(range.Start)}-{Name(range.End)}{(range.Step > 1 ? $"/{range.Step}" : "")}";

        string Name(int value) => names?.ElementAtOrDefault(value) ?? $"{value}";
    }
}
