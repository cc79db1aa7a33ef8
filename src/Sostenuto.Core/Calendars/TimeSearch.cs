namespace Sostenuto.Core.Calendars;

/// <summary>
/// Finds the seconds, counted from the epoch, that match some pattern and no exclusion. It moves through real time and reads
/// the zone's clock there, so a clock time that is skipped is never met and one that is repeated is met twice.
/// </summary>
internal sealed class TimeSearch(ITimePattern[] patterns, Exclusions exclusions, IZone zone)
{
    /// <summary>Both ends are inclusive.</summary>
    public long? First(long from, long to)
    {
        if (patterns.Length == 0) return null;
        while (from <= to)
        {
            var (offset, until) = zone.At(from);
            var lastAtOffset = Math.Min(to, until - 1);
            while (from <= lastAtOffset)
            {
                var day = new LocalDay(from, offset);
                var found = day.Start + FirstOn(day, (int)(from - day.Start));
                if (found <= lastAtOffset) return found;
                from = Math.Min(day.Start + LocalDay.Seconds, lastAtOffset + 1);
            }
        }

        return null;
    }

    /// <summary>Both ends are inclusive. It halves the span, because a match at every second is too many to visit.</summary>
    public long? Last(long from, long to)
    {
        if (First(from, to) is not { } last) return null;
        while (last < to)
        {
            var middle = last + ((to - last + 1) / 2);
            if (First(middle, to) is { } later) last = later;
            else to = middle - 1;
        }

        return last;
    }

    private int? FirstOn(in LocalDay day, int from)
    {
        OpenSeconds? open = null;
        int? earliest = null;
        foreach (var pattern in patterns)
        {
            if (pattern.LayoutOn(day) is not { } layout) continue;
            open ??= exclusions.On(day);
            if (open is null) return null;
            if (open.FirstOf(pattern, layout, from) is { } second) earliest = Math.Min(second, earliest ?? second);
        }

        return earliest;
    }
}
