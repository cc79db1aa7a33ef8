using Google.Protobuf.WellKnownTypes;
using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using static Sostenuto.Tests.Twins.Harness.TwinSchedule;

namespace Sostenuto.Tests.Twins;

public sealed class ScheduleSpecTwinTests(TwinServers servers) : TwinTest(servers)
{
    private static readonly string[] CronStrings =
    [
        "0 9 * * MON-FRI", "*/20 3 1,15 mar *", "30 2 * * * 2030", "15 30 2 10-12 * * *", "0 0 * * 7", "0 0 * * 5-7",
        "0 12 13 * 5", "0 1/6 * March Sunday", "@weekly", "@monthly", "@every 36h", "@every 2d/5h", "0 9 * * * # mornings",
        "CRON_TZ=America/New_York 30 2 * * *", "TZ=Asia/Kathmandu 30 2 * * *", "0 0 31 2 *",
        "", "* * * *", "60 * * * *", "0 0 0 * *", "0 0 * 13 *", "0 0 * * 8", "5-1 * * * *", "*/0 * * * *", "0 0 ? * *",
        "0 0 L * *", "@sometimes", "@every 0s", "@every 1h/2h", "CRON_TZ=Mars/Olympus @daily", "0 0 1 1 * 1999",
    ];

    private static readonly string[] Specs =
    [
        "",
        "'calendar': [{ 'hour': '8,20', 'dayOfWeek': 'sat', 'comment': 'weekends' }, { 'dayOfMonth': '1-31/10' }]",
        "'structuredCalendar': [{ 'second': [{}], 'minute': [{}], 'hour': [{ 'start': 6, 'end': 18, 'step': 12 }] }]",
        "'interval': [{ 'interval': '90000s', 'phase': '600s' }], "
            + "'excludeCalendar': [{ 'hour': '*', 'minute': '*', 'dayOfWeek': '0' }]",
        "'cronString': ['@daily'], 'startTime': '2030-03-05T00:00:00Z', 'endTime': '2030-03-09T00:00:00Z'",
        "'cronString': ['30 2 * * *'], 'timezoneName': 'Europe/Paris'",
        "'cronString': ['TZ=Asia/Tokyo @daily'], 'timezoneName': 'Europe/Paris'",
        "'interval': [{ 'interval': '0.5s' }]",
        "'interval': [{ 'interval': '60s', 'phase': '60s' }]",
        "'structuredCalendar': [{ 'hour': [{ 'start': 24 }] }]",
        "'timezoneName': 'Mars/Olympus'",
    ];

    [ServerFact]
    public Task A_spec_is_compiled_alike_and_names_the_same_times() => CompareAsync(async twin =>
    {
        foreach (var (index, fields) in CronStrings.Select(cron => $"'cronString': ['{cron}']").Concat(Specs).Index())
        {
            twin.Case = fields;
            await TimesAsync(twin, $"schedule-{index}", fields);
        }

        twin.Case = "";
        await twin.DiffersAsync(ScheduleDifferences.DayRange, () => TimesAsync(twin, "week", "'cronString': ['0 0 * * 1-7']"));
    });

    [ServerFact]
    public Task A_time_that_the_clocks_repeat_is_named_twice() => CompareAsync(async twin =>
    {
        await RepeatedAsync("America/New_York", "30 1 3 11");
        await twin.DiffersAsync(ScheduleDifferences.RepeatedClockTime, async () =>
        {
            await RepeatedAsync("Europe/Paris", "30 2 27 10");
            await RepeatedAsync("Australia/Sydney", "30 2 7 4");
        });

        Task RepeatedAsync(string zone, string time) =>
            TimesAsync(twin, twin.Case = zone, $"'cronString': ['TZ={zone} {time} *']", until: "2031-01-01T00:00:00Z");
    });

    [ServerFact]
    public Task A_spec_excludes_150_days() => CompareAsync(async twin =>
    {
        var days = Enumerable.Range(0, 150).Select(n => new DateOnly(2029, 11, 1).AddDays(n))
            .Select(day => $"{{ 'year': '{day.Year}', 'month': '{day.Month}', 'dayOfMonth': '{day.Day}' }}");
        await TimesAsync(twin, "schedule", $"'cronString': ['@daily'], 'excludeCalendar': [{string.Join(',', days)}]");
        await twin.UntilAsync<ListSchedulesResponse>(
            new ListSchedulesRequest(), list => list.Schedules is [{ Info.Spec: not null }]);
    });

    /// <summary>In the usual span, the clocks go forward in Europe and America.</summary>
    private static async Task TimesAsync(Twin twin, string id, string fields, string until = "2030-04-10T00:00:00Z")
    {
        var schedule = new TwinSchedule(twin, id);
        await twin.CallAsync(schedule.Create(definition => definition.Spec = Spec(fields)));
        var described = await twin.QuietlyAsync(schedule.Describe()) as DescribeScheduleResponse;
        twin.Record("The compiled spec", described?.Schedule.Spec ?? new());

        // Timestamps are masked in a comparison, so the times go into it as numbers.
        var matching = await twin.QuietlyAsync(schedule.Times("2030-03-01T00:00:00Z", until));
        var seconds = (matching as ListScheduleMatchingTimesResponse)?.StartTime.Select(time => time.Seconds) ?? [];
        twin.Record("ListScheduleMatchingTimes", new StringValue { Value = string.Join(' ', seconds) });
    }
}
