using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>A spec's exclusions. Days on which the same ones apply share their <see cref="OpenSeconds"/>.</summary>
internal sealed class Exclusions
{
    private readonly List<CalendarPattern> _ofWholeDays = [];
    private readonly List<CalendarPattern> _ofPartDays = [];
    private readonly Dictionary<UInt128, OpenSeconds> _byCombination = [];

    public Exclusions(IEnumerable<StructuredCalendarSpec> calendars)
    {
        foreach (var pattern in calendars.Select(calendar => new CalendarPattern(calendar)))
        {
            (pattern.CoversWholeDays ? _ofWholeDays : _ofPartDays).Add(pattern);
        }
    }

    /// <summary>Null if one exclusion takes the whole day.</summary>
    public OpenSeconds? On(in LocalDay day) =>
        CombinationOn(day) is { } combination ? _byCombination.GetValueOrDefault(combination) ?? Open(combination) : null;

    /// <summary>Counts over all the days on which a schedule can act.</summary>
    public bool CombineInMoreWaysThan(int most)
    {
        if (_ofPartDays.Count <= int.Log2(most)) return false;
        var seen = new HashSet<UInt128>();
        for (var second = 0L; second <= ScheduleTimes.LastSecond && seen.Count <= most; second += LocalDay.Seconds)
        {
            if (CombinationOn(new(second, offsetSeconds: 0)) is { } combination) seen.Add(combination);
        }

        return seen.Count > most;
    }

    /// <summary>A bit for each exclusion of part of a day that applies.</summary>
    private UInt128? CombinationOn(in LocalDay day)
    {
        foreach (var exclusion in _ofWholeDays)
        {
            if (exclusion.Matches(day)) return null;
        }

        var combination = UInt128.Zero;
        for (var index = 0; index < _ofPartDays.Count; index++)
        {
            if (_ofPartDays[index].Matches(day)) combination |= UInt128.One << index;
        }

        return combination;
    }

    private OpenSeconds Open(UInt128 combination) =>
        _byCombination[combination] = new(_ofPartDays.Where((_, index) => ((combination >> index) & 1) != 0));
}
