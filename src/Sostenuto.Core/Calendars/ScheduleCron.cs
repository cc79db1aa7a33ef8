using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Calendars;

/// <summary>Compiles a schedule's cron strings into calendars, intervals and a time zone.</summary>
internal static class ScheduleCron
{
    public static void AddTo(ScheduleSpec spec, IEnumerable<string> cronStrings)
    {
        string? sharedZone = null;
        foreach (var (index, text) in cronStrings.Index())
        {
            var path = $"spec.cron_string[{index}]";
            var line = new CronLine(text, path, mayHaveComment: true);
            if (line.Every is { } every)
            {
                // An interval is the same in every zone, so the zone that this line names has no say.
                spec.Interval.Add(Intervals.Checked(Interval(line, every), path));
                continue;
            }

            spec.StructuredCalendar.Add(StructuredCalendars.Compile(Calendar(line), path));
            if (line.ZoneName != (sharedZone ??= line.ZoneName))
            {
                throw line.Refusal("differs in time zone from an earlier cron string: all must name the same zone, or none");
            }

            if (line.ZoneName == "") continue;
            if (!spec.TimezoneData.IsEmpty || (spec.TimezoneName != "" && spec.TimezoneName != line.ZoneName))
            {
                throw line.Refusal("names a time zone that conflicts with spec.timezone_name or spec.timezone_data");
            }

            _ = NamedZone.Find(line.ZoneName, path);
            spec.TimezoneName = line.ZoneName;
        }
    }

    private static IntervalSpec Interval(CronLine line, string every)
    {
        var parts = every.Split('/', 2);
        return new()
        {
            Interval = Micros.ToDuration(line.ReadDuration(parts[0])),
            Phase = parts is [_, not "" and var phase] ? Micros.ToDuration(line.ReadDuration(phase)) : null,
        };
    }

    private static CalendarSpec Calendar(CronLine line)
    {
        string[] fields = line.Fields.Length switch
        {
            5 => ["0", .. line.Fields, "*"],
            6 => ["0", .. line.Fields],
            7 => line.Fields,
            var count => throw line.Refusal($"must have 5, 6 or 7 fields, but has {count}"),
        };
        return new()
        {
            Second = fields[0],
            Minute = fields[1],
            Hour = fields[2],
            DayOfMonth = fields[3],
            Month = fields[4],
            DayOfWeek = fields[5],
            Year = fields[6],
            Comment = line.Comment,
        };
    }
}
