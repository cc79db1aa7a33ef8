using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>An interval in whole seconds. A day's layout is the second at which the interval first falls in it.</summary>
internal sealed class IntervalPattern : ITimePattern
{
    private readonly long _period;
    private readonly long _phase;

    // The seconds of a minute on which the interval falls if it falls on the first, so that a minute is tested at once.
    private readonly ulong _comb;

    public IntervalPattern(IntervalSpec spec)
    {
        _period = spec.Interval.Seconds;
        _phase = spec.Phase?.Seconds ?? 0;
        for (var second = 0L; second < 60; second += _period) _comb |= 1UL << (int)second;
    }

    public int LayoutCount => (int)Math.Min(_period, LocalDay.Seconds);

    public int? LayoutOn(in LocalDay day) => Wait(day.Start, _phase) is < LocalDay.Seconds and var first ? (int)first : null;

    public int? First(int layout, int from, OpenSeconds open)
    {
        while (from + Wait(from, layout) is < LocalDay.Seconds and var next)
        {
            var (minute, second) = Math.DivRem((int)next, 60);
            if (open.FirstAmong(minute, _comb << second) is { } found) return found;
            from = (minute + 1) * 60;
        }

        return null;
    }

    private long Wait(long from, long phase) => (phase - from) % _period is var rest && rest < 0 ? rest + _period : rest;
}
