using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>The dates of one calendar, whatever its times of day.</summary>
internal sealed class CalendarDates(StructuredCalendarSpec calendar)
{
    private const int DaysInWeek = 7;

    /// <summary>Multiplying the bits of a week by this repeats them for six weeks.</summary>
    private const ulong SixWeeks = 0b1_0000001_0000001_0000001_0000001_0000001;

    private readonly ulong _daysOfMonth = (ulong)RangeBits.Of(calendar.DayOfMonth);
    private readonly ulong _months = (ulong)RangeBits.Of(calendar.Month);
    private readonly ulong _daysOfWeeks = (ulong)RangeBits.Of(calendar.DayOfWeek) * SixWeeks;
    private readonly UInt128 _years = RangeBits.Of(calendar.Year, CalendarField.Year.Least);

    /// <summary>A bit for each day that matches in the month of the given day. Bit 1 is the first of the month.</summary>
    public ulong InMonthOf(in LocalDay day)
    {
        if (((_months >> day.Month) & 1) == 0 || !HasYear(day.Year)) return 0;
        var weekdayBeforeFirst = (day.DayOfWeek + DaysInWeek - (day.DayOfMonth % DaysInWeek)) % DaysInWeek;
        return _daysOfMonth & (_daysOfWeeks >> weekdayBeforeFirst);
    }

    private bool HasYear(int year) =>
        _years == 0 || (CalendarField.Year.Holds(year) && ((_years >> (year - CalendarField.Year.Least)) & 1) != 0);
}
