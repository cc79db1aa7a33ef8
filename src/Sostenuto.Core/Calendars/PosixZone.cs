using System.Globalization;
using NodaTime;
using Pidgin;
using static Pidgin.Parser;

namespace Sostenuto.Core.Calendars;

/// <summary>The rule that ends a TZif file, such as <c>CET-1CEST,M3.5.0,M10.5.0/3</c>.</summary>
internal sealed class PosixZone : IZone
{
    private const int Hour = 3_600;

    private static readonly Parser<char, Unit> Name = OneOf(
        AnyCharExcept('>').SkipAtLeastOnce().Between(Char('<'), Char('>')),
        Parser<char>.Token(char.IsAsciiLetter).SkipAtLeastOnce());

    // The rule counts hours west of Greenwich.
    private static readonly Parser<char, int> UtcOffset = Clock(mostHours: 24).Select(seconds => -seconds);

    private static readonly Parser<char, Func<int, LocalDate>> Date = OneOf(
        Map(WeekdayOfMonth, Char('M').Then(Number(1, 12)), Char('.').Then(Number(1, 5)), Char('.').Then(Number(0, 6))),
        Char('J').Then(Number(1, 365)).Select(DayIgnoringLeapDay),
        Number(0, 365).Select<Func<int, LocalDate>>(days => year => new LocalDate(year, 1, 1).PlusDays(days)));

    private static readonly Parser<char, Change> YearlyChange = Map(
        (date, time) => new Change(date, time.GetValueOrDefault(2 * Hour)),
        Char(',').Then(Date),
        Char('/').Then(Clock(mostHours: 167)).Optional());

    private static readonly Parser<char, PosixZone> Grammar = Name.Then(UtcOffset).Bind(standard => Map(
            (offset, start, end) => new Summer(offset.GetValueOrDefault(standard + Hour), start, end),
            Name.Then(UtcOffset.Optional()), YearlyChange, YearlyChange)
        .Optional().Before(Parser<char>.End).Select(summer => new PosixZone(standard, summer.GetValueOrDefault())));

    private readonly int _standardOffset;
    private readonly Summer? _summer;

    private PosixZone(int standardOffset, Summer? summer) => (_standardOffset, _summer) = (standardOffset, summer);

    public static PosixZone? Parse(string text) => Grammar.Parse(text) is { Success: true } parsed ? parsed.Value : null;

    public (int Offset, long Until) At(long second)
    {
        var (offset, since, until) = (_standardOffset, long.MinValue, long.MaxValue);
        if (_summer is null) return (offset, until);

        // A change can lie a week outside the year that it belongs to.
        var thisYear = new LocalDay(second, 0).Year;
        for (var year = thisYear - 2; year <= thisYear + 2; year++)
        {
            Consider(_summer.Start.In(year) - _standardOffset, _summer.Offset);
            Consider(_summer.End.In(year) - _summer.Offset, _standardOffset);
        }

        return (offset, until);

        // Of two changes at one instant the later year's wins, which is how a rule says that summer never ends.
        void Consider(long at, int newOffset)
        {
            if (at > second) until = Math.Min(until, at);
            else if (at >= since) (since, offset) = (at, newOffset);
        }
    }

    private static Parser<char, int> Number(int least, int most) => Parser<char>.Token(char.IsAsciiDigit).AtLeastOnceString()
        .Select(digits => int.TryParse(digits, CultureInfo.InvariantCulture, out var number) ? number : -1)
        .Where(number => number >= least && number <= most);

    private static Parser<char, int> Clock(int mostHours)
    {
        var sixtieths = Char(':').Then(Number(0, 59)).Or(Parser<char>.Return(0));
        return Map(
            (sign, hours, minutes, seconds) => sign * ((hours * Hour) + (minutes * 60) + seconds),
            OneOf(Char('-').ThenReturn(-1), Char('+').ThenReturn(1), Parser<char>.Return(1)),
            Number(0, mostHours), sixtieths, sixtieths);
    }

    // Both count the fifth week as the last; NodaTime has Sunday as 7.
    private static Func<int, LocalDate> WeekdayOfMonth(int month, int week, int weekday) =>
        year => LocalDate.FromYearMonthWeekAndDay(year, month, week, (IsoDayOfWeek)(weekday == 0 ? 7 : weekday));

    private static Func<int, LocalDate> DayIgnoringLeapDay(int day)
    {
        var inCommonYear = new LocalDate(2001, 1, 1).PlusDays(day - 1);
        return year => new(year, inCommonYear.Month, inCommonYear.Day);
    }

    private sealed record Summer(int Offset, Change Start, Change End);

    private sealed record Change(Func<int, LocalDate> DateIn, int SecondOfDay)
    {
        /// <summary>What the clock reads just before the change, as seconds since its own 1970.</summary>
        public long In(int year) => DateIn(year).AtMidnight().InUtc().ToInstant().ToUnixTimeSeconds() + SecondOfDay;
    }
}
