using Sostenuto.Core.Requests;
using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>A workflow's <c>cron_schedule</c>, whose dialect is not that of schedules. Empty text means no cron.</summary>
internal static class WorkflowCron
{
    private const string Path = "cron_schedule";

    // The longest wait for any date is the eight years between two 29ths of February around 2100.
    private const long LongestWaitSeconds = 9L * 366 * LocalDay.Seconds;

    // Far enough from the end of the year 9999 that no wait leads beyond what a timestamp holds.
    private static readonly long Horizon = Micros.Of(DateTimeOffset.MaxValue) - Micros.Longest;

    private static readonly long Sample = Micros.Of(new DateTimeOffset(2030, 1, 1, 0, 0, 0, TimeSpan.Zero));

    public static void Validate(string text)
    {
        // With no field for the year, a line that fires after one instant fires after any.
        if (text != "" && Next(text, Sample, Sample) == 0)
        {
            throw RefusalException.Invalid($"{Path} never fires: none of its months has any of its days.");
        }
    }

    /// <summary>When the next run begins: after <paramref name="scheduledAt"/> and not before now. Zero if never.</summary>
    public static long Next(string text, long scheduledAt, long now)
    {
        if (text == "" || Math.Max(scheduledAt, now) >= Horizon) return 0;
        var line = new CronLine(text, Path, mayHaveComment: false);
        var zone = NamedZone.Find(line.ZoneName, Path);
        var earliest = Math.Max(scheduledAt + 1, now);
        if (line.Every is { } every)
        {
            var period = Math.Max(line.ReadDuration(every) / Micros.Second, 1) * Micros.Second;
            return scheduledAt + (DivideUp(earliest - scheduledAt, period) * period);
        }

        var from = DivideUp(earliest, Micros.Second);
        return (new TimeSearch(Patterns(line), new([]), zone).First(from, from + LongestWaitSeconds) ?? 0) * Micros.Second;
    }

    private static ITimePattern[] Patterns(CronLine line)
    {
        if (line.Fields is not [var minute, var hour, var dayOfMonth, var month, var dayOfWeek])
        {
            throw line.Refusal(
                $"must have 5 fields (minute, hour, day of month, month, day of week), but has {line.Fields.Length}");
        }

        var everyDay = new StructuredCalendarSpec
        {
            Second = { Terms("0", CalendarField.Second).Select(term => term.ToRange()) },
            Minute = { Terms(minute, CalendarField.Minute).Select(term => term.ToRange()) },
            Hour = { Terms(hour, CalendarField.Hour).Select(term => term.ToRange()) },
            Month = { Terms(month, CalendarField.Month).Select(term => term.ToRange()) },
        };
        var dates = Terms(dayOfMonth, CalendarField.DayOfMonth);
        var weekdays = Terms(dayOfWeek, CalendarField.DayOfWeek);

        // Traditional cron: when both kinds of day are restricted, either is enough.
        return dates.Any(IsUnrestricted) || weekdays.Any(IsUnrestricted)
            ? [On(dates, weekdays)]
            : [On(dates, Terms("*", CalendarField.DayOfWeek)), On(Terms("*", CalendarField.DayOfMonth), weekdays)];

        CalendarPattern On(FieldTerm[] daysOfMonth, FieldTerm[] daysOfWeek) => new(new(everyDay)
        {
            DayOfMonth = { daysOfMonth.Select(term => term.ToRange()) },
            DayOfWeek = { daysOfWeek.Select(term => term.ToRange()) },
        });
    }

    private static FieldTerm[] Terms(string text, CalendarField field)
    {
        // Stray commas are forgiven, but commas alone are not.
        var terms = text.Split(',', StringSplitOptions.RemoveEmptyEntries).DefaultIfEmpty(text);
        return [.. terms.Select(term => FieldTerm.Parse(term is ['?', .. var step] ? $"*{step}" : term, field, Path))];
    }

    private static bool IsUnrestricted(FieldTerm term) => term is { IsStar: true, Step: 1 };

    private static long DivideUp(long value, long divisor) => (value + divisor - 1) / divisor;
}
