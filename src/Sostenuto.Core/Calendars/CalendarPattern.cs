using System.Numerics;
using Temporalio.Api.Schedule.V1;
using Range = Temporalio.Api.Schedule.V1.Range;

namespace Sostenuto.Core.Calendars;

/// <summary>A calendar as one set of bits for each field. Its ranges must all have their ends and steps.</summary>
internal sealed class CalendarPattern(StructuredCalendarSpec calendar) : ITimePattern
{
    private readonly ulong _seconds = (ulong)Bits(calendar.Second);
    private readonly ulong _minutes = (ulong)Bits(calendar.Minute);
    private readonly ulong _hours = (ulong)Bits(calendar.Hour);
    private readonly ulong _daysOfMonth = (ulong)Bits(calendar.DayOfMonth);
    private readonly ulong _months = (ulong)Bits(calendar.Month);
    private readonly ulong _daysOfWeek = (ulong)Bits(calendar.DayOfWeek);
    private readonly UInt128 _years = Bits(calendar.Year, CalendarField.Year.Least);

    public int LayoutCount => 1;

    public bool CoversWholeDays =>
        BitOperations.PopCount(_hours) * BitOperations.PopCount(_minutes) * BitOperations.PopCount(_seconds) == LocalDay.Seconds;

    public bool Matches(in LocalDay day) =>
        Has(_months, day.Month) && Has(_daysOfMonth, day.DayOfMonth) && Has(_daysOfWeek, day.DayOfWeek) && HasYear(day.Year);

    /// <summary>A bit for each second that matches in that minute of a matching day.</summary>
    public ulong SecondsIn(int minuteOfDay) => Has(_hours, minuteOfDay / 60) && Has(_minutes, minuteOfDay % 60) ? _seconds : 0;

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

    private bool HasYear(int year) =>
        _years == 0 || (CalendarField.Year.Holds(year) && Has((ulong)(_years >> (year - CalendarField.Year.Least)), 0));

    private static bool Has(ulong bits, int value) => ((bits >> value) & 1) != 0;

    private static UInt128 Bits(IEnumerable<Range> ranges, int least = 0)
    {
        var bits = UInt128.Zero;
        foreach (var range in ranges)
        {
            for (long value = range.Start; value <= range.End; value += range.Step) bits |= UInt128.One << (int)(value - least);
        }

        return bits;
    }
}
