using System.Numerics;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>
/// Calendars that have the same times of day, as sets of bits. A list of a thousand holidays is one pattern, so a search pays
/// for the list once a month and not once a day. The ranges must all have their ends and steps. For one thread at a time.
/// </summary>
internal sealed class CalendarPattern : ITimePattern
{
    private readonly TimesOfDay _times;
    private readonly CalendarDates[] _dates;

    // The month that was last asked about, with a bit for each of its days that matches.
    private (int Year, int Month) _month;
    private ulong _days;

    public CalendarPattern(StructuredCalendarSpec calendar)
        : this(TimesOfDay.Of(calendar), [calendar])
    {
    }

    private CalendarPattern(TimesOfDay times, IEnumerable<StructuredCalendarSpec> calendars) =>
        (_times, _dates) = (times, [.. calendars.Select(calendar => new CalendarDates(calendar))]);

    public int LayoutCount => 1;

    public bool CoversWholeDays => LocalDay.Seconds
        == BitOperations.PopCount(_times.Hours) * BitOperations.PopCount(_times.Minutes) * BitOperations.PopCount(_times.Seconds);

    /// <summary>One pattern for each different set of times of day among the calendars.</summary>
    public static IReadOnlyList<CalendarPattern> Merged(IEnumerable<StructuredCalendarSpec> calendars) =>
        [.. calendars.GroupBy(TimesOfDay.Of, (times, alike) => new CalendarPattern(times, alike))];

    public bool Matches(in LocalDay day)
    {
        if (_month.Month != day.Month || _month.Year != day.Year)
        {
            (_month, _days) = ((day.Year, day.Month), 0);
            foreach (var dates in _dates) _days |= dates.InMonthOf(day);
        }

        return Has(_days, day.DayOfMonth);
    }

    /// <summary>A bit for each second that matches in that minute of a matching day.</summary>
    public ulong SecondsIn(int minuteOfDay) =>
        Has(_times.Hours, minuteOfDay / 60) && Has(_times.Minutes, minuteOfDay % 60) ? _times.Seconds : 0;

    public int? LayoutOn(in LocalDay day) => Matches(day) ? 0 : null;

    public int? First(int layout, int from, OpenSeconds open)
    {
        var notPassed = ulong.MaxValue << (from % 60);
        for (var minute = from / 60; minute < LocalDay.Minutes; minute++, notPassed = ulong.MaxValue)
        {
            if (open.FirstAmong(minute, SecondsIn(minute) & notPassed) is { } second) return second;
        }

        return null;
    }

    private static bool Has(ulong bits, int value) => ((bits >> value) & 1) != 0;

    private readonly record struct TimesOfDay(ulong Hours, ulong Minutes, ulong Seconds)
    {
        public static TimesOfDay Of(StructuredCalendarSpec calendar) => new(
            (ulong)RangeBits.Of(calendar.Hour), (ulong)RangeBits.Of(calendar.Minute), (ulong)RangeBits.Of(calendar.Second));
    }
}
