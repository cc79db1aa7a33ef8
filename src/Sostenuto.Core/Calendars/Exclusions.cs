using System.Numerics;

namespace Sostenuto.Core.Calendars;

/// <summary>A spec's exclusions. Days on which the same ones apply share their <see cref="OpenSeconds"/>.</summary>
internal sealed class Exclusions
{
    private readonly List<CalendarPattern> _ofWholeDays = [];
    private readonly List<CalendarPattern> _ofPartDays = [];
    private readonly Dictionary<BigInteger, OpenSeconds> _byCombination = [];

    public Exclusions(IEnumerable<CalendarPattern> patterns)
    {
        foreach (var pattern in patterns) (pattern.CoversWholeDays ? _ofWholeDays : _ofPartDays).Add(pattern);
    }

    /// <summary>Null if one exclusion takes the whole day.</summary>
    public OpenSeconds? On(in LocalDay day)
    {
        if (CombinationOn(day) is not { } combination) return null;
        return _byCombination.GetValueOrDefault(combination) ?? Open(combination, day);
    }

    /// <summary>Counts over all the days on which a schedule can act.</summary>
    public bool CombineInMoreWaysThan(int most)
    {
        if (_ofPartDays.Count <= int.Log2(most)) return false;
        var seen = new HashSet<BigInteger>();
        for (var second = 0L; second <= ScheduleTimes.LastSecond && seen.Count <= most; second += LocalDay.Seconds)
        {
            if (CombinationOn(new(second, offsetSeconds: 0)) is { } combination) seen.Add(combination);
        }

        return seen.Count > most;
    }

    /// <summary>A bit for each exclusion of part of a day that applies.</summary>
    private BigInteger? CombinationOn(in LocalDay day)
    {
        foreach (var exclusion in _ofWholeDays)
        {
            if (exclusion.Matches(day)) return null;
        }

        Span<byte> bits = stackalloc byte[(_ofPartDays.Count / 8) + 1];
        for (var index = 0; index < _ofPartDays.Count; index++)
        {
            if (_ofPartDays[index].Matches(day)) bits[index / 8] |= (byte)(1 << (index % 8));
        }

        return new(bits, isUnsigned: true);
    }

    private OpenSeconds Open(BigInteger combination, LocalDay day) =>
        _byCombination[combination] = new(_ofPartDays.Where(exclusion => exclusion.Matches(day)));
}
