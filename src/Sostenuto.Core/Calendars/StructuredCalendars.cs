using System.Text;
using Google.Protobuf.Collections;
using Sostenuto.Core.Requests;
using Temporalio.Api.Schedule.V1;
using Range = Temporalio.Api.Schedule.V1.Range;

namespace Sostenuto.Core.Calendars;

/// <summary>Brings a calendar into the form in which it is described, where every range has its end and its step.</summary>
internal static class StructuredCalendars
{
    private const int MostRanges = 128;
    private const int LongestCommentBytes = 200;
    private const int LateSunday = 7;

    private static readonly CalendarField WrittenDayOfWeek = CalendarField.DayOfWeek with { Most = LateSunday };

    public static StructuredCalendarSpec Compile(CalendarSpec calendar, string path)
    {
        var compiled = new StructuredCalendarSpec
        {
            Second = { Parse(calendar.Second, "0", CalendarField.Second, path) },
            Minute = { Parse(calendar.Minute, "0", CalendarField.Minute, path) },
            Hour = { Parse(calendar.Hour, "0", CalendarField.Hour, path) },
            DayOfMonth = { Parse(calendar.DayOfMonth, "*", CalendarField.DayOfMonth, path) },
            Month = { Parse(calendar.Month, "*", CalendarField.Month, path) },
            DayOfWeek = { Parse(calendar.DayOfWeek, "*", WrittenDayOfWeek, path).SelectMany(WithSundayAsZero) },
            Comment = calendar.Comment,
        };

        // For the year alone, no ranges means every value.
        if (calendar.Year.Trim() is not ("" or "*")) compiled.Year.Add(Parse(calendar.Year, "*", CalendarField.Year, path));
        return Checked(compiled, path);
    }

    /// <summary>Returns a copy.</summary>
    public static StructuredCalendarSpec Checked(StructuredCalendarSpec calendar, string path)
    {
        Require.Bytes(Encoding.UTF8.GetByteCount(calendar.Comment), LongestCommentBytes, $"{path}.comment");
        return new()
        {
            Second = { Checked(calendar.Second, CalendarField.Second, path) },
            Minute = { Checked(calendar.Minute, CalendarField.Minute, path) },
            Hour = { Checked(calendar.Hour, CalendarField.Hour, path) },
            DayOfMonth = { Checked(calendar.DayOfMonth, CalendarField.DayOfMonth, path) },
            Month = { Checked(calendar.Month, CalendarField.Month, path) },
            Year = { Checked(calendar.Year, CalendarField.Year, path) },
            DayOfWeek = { Checked(calendar.DayOfWeek, CalendarField.DayOfWeek, path) },
            Comment = calendar.Comment,
        };
    }

    private static IEnumerable<Range> Parse(string text, string whenBlank, CalendarField field, string path)
    {
        Require.Bytes(Encoding.UTF8.GetByteCount(text), CronLine.LongestBytes, $"{path}.{field.Name}");
        var terms = (string.IsNullOrWhiteSpace(text) ? whenBlank : text).Split(',', StringSplitOptions.TrimEntries);
        return terms.Select(term => FieldTerm.Parse(term, field, path).ToRange());
    }

    private static IEnumerable<Range> WithSundayAsZero(Range days)
    {
        var reachesLateSunday = days.End == LateSunday && (LateSunday - days.Start) % days.Step == 0;
        if (reachesLateSunday && days is not { Start: 0, Step: 1 }) yield return new();
        if (days.Start < LateSunday) yield return new(days) { End = Math.Min(days.End, CalendarField.DayOfWeek.Most) };
    }

    private static IEnumerable<Range> Checked(RepeatedField<Range> ranges, CalendarField field, string path)
    {
        if (ranges.Count > MostRanges) throw Refusal($"has {ranges.Count} ranges, and the limit is {MostRanges}");
        foreach (var range in ranges)
        {
            var end = range.End == 0 ? range.Start : range.End;
            if (!field.Holds(range.Start) || !field.Holds(end))
            {
                throw Refusal($"has the range {range.Start} to {end}, but a value must be from {field.Least} to {field.Most}");
            }

            if (end < range.Start) throw Refusal($"has the range {range.Start} to {end}, which ends before it starts");
            if (range.Step < 0) throw Refusal("has a negative step");
            yield return new() { Start = range.Start, End = end, Step = Math.Max(range.Step, 1) };
        }

        RefusalException Refusal(string cause) => RefusalException.Invalid($"{path}.{field.Name} {cause}.");
    }
}
