using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>A time zone, with instants as seconds since the epoch.</summary>
internal interface IZone
{
    /// <summary>How many seconds the clock is ahead of UTC, and a later instant before which that does not change.</summary>
    (int Offset, long Until) At(long second);

    static IZone Of(ScheduleSpec spec) => spec.TimezoneData.IsEmpty
        ? NamedZone.Find(spec.TimezoneName, "spec.timezone_name")
        : new TzifZone(spec.TimezoneData.Span);
}
