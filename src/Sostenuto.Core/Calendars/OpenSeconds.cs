using System.Collections;
using System.Numerics;

namespace Sostenuto.Core.Calendars;

/// <summary>The seconds of a day that one combination of exclusions leaves free.</summary>
internal sealed class OpenSeconds
{
    private const ulong WholeMinute = (1UL << 60) - 1;

    // A bit for each excluded second, minute by minute; null if nothing is excluded.
    private readonly ulong[]? _excluded;

    private Dictionary<ITimePattern, BitArray>? _whollyExcludedLayouts;

    public OpenSeconds(IEnumerable<CalendarPattern> exclusions)
    {
        foreach (var exclusion in exclusions)
        {
            _excluded ??= new ulong[LocalDay.Minutes];
            for (var minute = 0; minute < LocalDay.Minutes; minute++) _excluded[minute] |= exclusion.SecondsIn(minute);
        }
    }

    /// <summary>The first open one of some seconds of a minute, as a second of the day.</summary>
    public int? FirstAmong(int minuteOfDay, ulong seconds)
    {
        var open = seconds & WholeMinute & ~(_excluded?[minuteOfDay] ?? 0);
        return open == 0 ? null : (minuteOfDay * 60) + BitOperations.TrailingZeroCount(open);
    }

    /// <summary>Remembers a whole day that gave nothing, so that a century of days like it costs one look-up each.</summary>
    public int? FirstOf(ITimePattern pattern, int layout, int from)
    {
        var excludedLayouts = _whollyExcludedLayouts?.GetValueOrDefault(pattern);
        if (excludedLayouts?[layout] == true) return null;

        var first = pattern.First(layout, from, this);
        if (first is null && from == 0)
        {
            excludedLayouts ??= (_whollyExcludedLayouts ??= [])[pattern] = new(pattern.LayoutCount);
            excludedLayouts[layout] = true;
        }

        return first;
    }
}
