using Sostenuto.Core.Time;

namespace Sostenuto.Core.Calendars;

/// <summary>A date as a clock at one fixed offset from UTC sees it: always 24 hours long.</summary>
internal readonly struct LocalDay
{
    public const int Minutes = 24 * 60;
    public const int Seconds = (int)(Micros.Day / Micros.Second);

    private static readonly long SecondsBeforeEpoch = (long)DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber * Seconds;

    /// <summary>The day that holds a second since the epoch.</summary>
    public LocalDay(long second, int offsetSeconds)
    {
        var (dayNumber, secondOfDay) = Math.DivRem(SecondsBeforeEpoch + second + offsetSeconds, Seconds);
        var date = DateOnly.FromDayNumber((int)dayNumber);
        (Year, Month, DayOfMonth) = date;
        DayOfWeek = (int)date.DayOfWeek;
        Start = second - secondOfDay;
    }

    /// <summary>Its midnight, in seconds since the epoch.</summary>
    public long Start { get; }

    public int Year { get; }

    public int Month { get; }

    public int DayOfMonth { get; }

    public int DayOfWeek { get; }
}
