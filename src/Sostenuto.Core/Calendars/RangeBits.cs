using Range = Temporalio.Api.Schedule.V1.Range;

namespace Sostenuto.Core.Calendars;

internal static class RangeBits
{
    /// <summary>A bit for each value of a field's ranges. The lowest bit stands for <paramref name="least"/>.</summary>
    public static UInt128 Of(IEnumerable<Range> ranges, int least = 0)
    {
        var bits = UInt128.Zero;
        foreach (var range in ranges)
        {
            for (long value = range.Start; value <= range.End; value += range.Step) bits |= UInt128.One << (int)(value - least);
        }

        return bits;
    }
}
