using Sostenuto.Core.Calendars;
using Temporalio.Api.Schedule.V1;
using static Sostenuto.Core.Tests.Calendars.Specs;

namespace Sostenuto.Core.Tests.Calendars;

public sealed class ScheduleSpecTests
{
    // Second, minute, hour, day of month, month, day of week and year, with each range as start-end/step.
    [Theory]
    [InlineData("10 4 * * *", "0-0/1 10-10/1 4-4/1 1-31/1 1-12/1 0-6/1 ")]
    [InlineData("*/20 9-17/4 2,16 Feb-april tu-FRI", "0-0/1 0-59/20 9-17/4 2-2/1,16-16/1 2-4/1 2-5/1 ")]
    [InlineData("40/7 0 1 * * 2031-2040/3", "0-0/1 40-59/7 0-0/1 1-1/1 1-12/1 0-6/1 2031-2040/3")]
    [InlineData("\t5  6 7 8 9 1 */10 ", "5-5/1 6-6/1 7-7/1 8-8/1 9-9/1 1-1/1 2000-2100/10")]
    [InlineData("@hourly", "0-0/1 0-0/1 0-23/1 1-31/1 1-12/1 0-6/1 ")]
    [InlineData("@midnight", "0-0/1 0-0/1 0-0/1 1-31/1 1-12/1 0-6/1 ")]
    [InlineData("@weekly", "0-0/1 0-0/1 0-0/1 1-31/1 1-12/1 0-0/1 ")]
    [InlineData("@monthly", "0-0/1 0-0/1 0-0/1 1-1/1 1-12/1 0-6/1 ")]
    [InlineData("@annually", "0-0/1 0-0/1 0-0/1 1-1/1 1-1/1 0-6/1 ")]
    public void A_cron_string_becomes_ranges_with_their_ends_and_steps(string text, string expected)
    {
        var calendar = Assert.Single(ScheduleSpecs.Canonical(Cron(text)).StructuredCalendar);
        var fields = new[]
        {
            calendar.Second, calendar.Minute, calendar.Hour, calendar.DayOfMonth, calendar.Month, calendar.DayOfWeek,
            calendar.Year,
        };
        Assert.Equal(expected, string.Join(' ', fields.Select(Written)));
    }

    [Theory]
    [InlineData("7", "0-0/1")]
    [InlineData("0-7", "0-6/1")]
    [InlineData("1-7", "0-0/1,1-6/1")]
    [InlineData("6-7", "0-0/1,6-6/1")]
    [InlineData("4/3", "0-0/1,4-6/3")]
    [InlineData("*/2", "0-6/2")]
    public void Seven_is_also_Sunday(string days, string expected) =>
        Assert.Equal(expected, Written(ScheduleSpecs.Canonical(Cron($"0 0 * * {days}")).StructuredCalendar[0].DayOfWeek));

    [Fact]
    public void Everything_written_is_compiled_after_what_was_structured_and_the_input_is_left_alone()
    {
        var spec = Spec("""
            'cronString': ['CRON_TZ=Asia/Tokyo @daily # third #3 ', '@every 1d/90m', '@every 45s'],
            'calendar': [{ 'comment': 'second' }],
            'structuredCalendar': [{ 'hour': [{ 'start': 4 }], 'comment': 'first' }],
            'interval': [{ 'interval': '7s' }],
            'excludeCalendar': [{ 'comment': 'later' }],
            'excludeStructuredCalendar': [{ 'comment': 'earlier' }],
            'jitter': '3s', 'startTime': '2030-01-01T00:00:00Z', 'endTime': '2031-01-01T00:00:00Z'
            """);
        var before = spec.Clone();
        const string Midnight = """
            'second': [{ 'step': 1 }], 'minute': [{ 'step': 1 }], 'hour': [{ 'step': 1 }],
            'dayOfMonth': [{ 'start': 1, 'end': 31, 'step': 1 }], 'month': [{ 'start': 1, 'end': 12, 'step': 1 }],
            'dayOfWeek': [{ 'end': 6, 'step': 1 }]
            """;
        var expected = Spec($$"""
            'structuredCalendar': [
                { 'hour': [{ 'start': 4, 'end': 4, 'step': 1 }], 'comment': 'first' },
                { {{Midnight}}, 'comment': 'second' }, { {{Midnight}}, 'comment': 'third #3' }],
            'interval': [{ 'interval': '7s' }, { 'interval': '86400s', 'phase': '5400s' }, { 'interval': '45s' }],
            'excludeStructuredCalendar': [{ 'comment': 'earlier' }, { {{Midnight}}, 'comment': 'later' }],
            'jitter': '3s', 'startTime': '2030-01-01T00:00:00Z', 'endTime': '2031-01-01T00:00:00Z', 'timezoneName': 'Asia/Tokyo'
            """);

        Assert.Equal(expected, ScheduleSpecs.Canonical(spec));
        Assert.Equal(expected, ScheduleSpecs.Canonical(expected));
        Assert.Equal(before, spec);
    }

    [Theory]
    [InlineData("", "5, 6 or 7 fields, but has 0")]
    [InlineData("* * * * * * * *", "but has 8")]
    [InlineData("60 * * * *", "minute \"60\": a value must be from 0 to 59")]
    [InlineData("* 5-2 * * *", "hour \"5-2\": the range ends before it starts")]
    [InlineData("* * 1,,2 * *", "day_of_month \"\": expected")]
    [InlineData("* * * ju *", "month \"ju\"")]
    [InlineData("* * * * ?", "day_of_week \"?\"")]
    [InlineData("* * * * * 1999", "year \"1999\"")]
    [InlineData("*/0 * * * *", "the step must be")]
    [InlineData("*/99999999999 * * * *", "the step must be")]
    [InlineData("@often", "unknown shorthand")]
    [InlineData("@every", "one duration")]
    [InlineData("@every soon", "invalid duration \"soon\"")]
    [InlineData("@every 10ms", "at least one second")]
    [InlineData("@every 1h/60m", "phase must be less")]
    [InlineData("TZ=Mars/Olympus @daily", "unknown time zone \"Mars/Olympus\"")]
    public void A_bad_cron_string_is_refused_with_its_cause(string text, string cause)
    {
        var message = Refusal(Cron(text));
        Assert.StartsWith("spec.cron_string[0]", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("'calendar': [{}, { 'second': '61' }]", "spec.calendar[1] has an invalid second")]
    [InlineData("'excludeCalendar': [{ 'month': '0' }]", "spec.exclude_calendar[0] has an invalid month")]
    [InlineData("'structuredCalendar': [{ 'dayOfWeek': [{ 'start': 7 }] }]", "spec.structured_calendar[0].day_of_week")]
    [InlineData("'structuredCalendar': [{ 'hour': [{ 'start': 22, 'end': 2 }] }]", "spec.structured_calendar[0].hour")]
    [InlineData("'excludeStructuredCalendar': [{ 'hour': [{ 'step': -1 }] }]", "spec.exclude_structured_calendar[0].hour")]
    [InlineData("'interval': [{}]", "spec.interval[0].interval")]
    [InlineData("'interval': [{ 'interval': '5s', 'phase': '-1s' }]", "spec.interval[0].phase")]
    [InlineData("'jitter': '-1s'", "spec.jitter")]
    [InlineData("'timezoneName': 'UTC+05'", "spec.timezone_name")]
    [InlineData("'timezoneName': 'UTC', 'cronString': ['TZ=Asia/Tokyo @daily']", "spec.cron_string[0] names a time zone")]
    [InlineData("'cronString': ['@daily', 'TZ=Asia/Tokyo @daily']", "spec.cron_string[1] differs in time zone")]
    public void A_bad_spec_is_refused_by_the_name_of_its_field(string fields, string start) =>
        Assert.StartsWith(start, Refusal(Spec(fields)));

    [Fact]
    public void Sizes_counts_and_instants_are_bounded()
    {
        Assert.StartsWith("spec.start_time", Refusal(new() { StartTime = new() { Seconds = long.MaxValue } }));
        Assert.StartsWith("spec.end_time", Refusal(new() { EndTime = new() { Nanos = -1 } }));
        Assert.StartsWith(
            "spec.calendar[0].comment", Refusal(Spec($"'calendar': [{{ 'comment': '{new string('é', 101)}' }}]")));
        Assert.StartsWith("spec.calendar[0].hour has 129 ranges", Refusal(Calendars(1, ranges: 129)));
        Assert.StartsWith("spec.calendar has 10001 entries", Refusal(Calendars(10_001, ranges: 1)));
        Assert.StartsWith("spec exceeds size limit", Refusal(Calendars(1_100, ranges: 128)));

        Assert.StartsWith("spec.jitter", Refusal(new() { Jitter = new() { Seconds = long.MaxValue } }));
        Assert.StartsWith("spec.interval has 1001", Refusal(new() { CronString = { Enumerable.Repeat("@every 1h", 1_001) } }));
        var moments = Enumerable.Range(0, 2_001).Select(n => $"{n % 60} {n / 60} * * * * *");
        Assert.Contains("2001 different sets of times", Refusal(new() { CronString = { moments } }));

        var full = ScheduleSpecs.Canonical(Calendars(10_000, ranges: 1));
        full.CronString.Add("@daily");
        Assert.Contains("10001 entries", Refusal(full));

        static ScheduleSpec Calendars(int count, int ranges) => new()
        {
            Calendar = { Enumerable.Repeat(new CalendarSpec { Hour = string.Join(',', Enumerable.Repeat(1, ranges)) }, count) },
        };
    }

    [Theory]
    [InlineData(150, "'hour': '*', 'minute': '*', 'second': '*'")]
    [InlineData(150, "'hour': '9'")]
    [InlineData(150, "'hour': '9', 'second': '0,{second}', 'minute': '0,{minute}'")]
    [InlineData(2_000, "'hour': '9', 'second': '0,{second}', 'minute': '0,{minute}'")]
    [InlineData(10_000, "'hour': '9'")]
    public void Days_can_be_excluded_one_by_one(int days, string times)
    {
        var first = new DateOnly(2030, 1, 1);
        var exclusions = Enumerable.Range(0, days).Select(n => (Day: first.AddDays(n), Times: Numbered(n))).Select(each =>
            $"{{ 'year': '{each.Day.Year}', 'month': '{each.Day.Month}', 'dayOfMonth': '{each.Day.Day}', {each.Times} }}");
        AssertTimes(
            Spec($"'cronString': ['0 9 * * *'], 'excludeCalendar': [{string.Join(',', exclusions)}]"),
            after: "2029-12-31", "2029-12-31 09:00:00", $"{first.AddDays(days):O} 09:00:00");

        string Numbered(int n) => times.Replace("{second}", $"{n % 60}").Replace("{minute}", $"{n / 60}");
    }

    [Fact]
    public void Times_can_be_named_one_by_one_and_an_interval_can_outlast_the_schedule()
    {
        var times = Enumerable.Range(0, 500).Select(n => new DateTime(2030, 1, 1).AddHours(n * 25).AddMinutes(n)).ToList();
        var spec = Spec("'interval': [{ 'interval': '9000000000s' }]");
        spec.CronString.Add(times.Select(time => $"{time.Minute} {time.Hour} {time.Day} {time.Month} * {time.Year}"));
        AssertTimes(spec, after: "2029-01-01", [.. times.Select(time => $"{time:u}"[..^1]), "end"]);
    }

    [Fact]
    public void Exclusions_may_not_fall_together_in_too_many_ways()
    {
        var tangle = Enumerable.Range(1, 31).Select(day => $"{{ 'dayOfMonth': '{day}', 'second': '{day}' }}")
            .Concat(Enumerable.Range(2000, 100).Select(year => $"{{ 'year': '{year}', 'hour': '{year % 24}' }}"))
            .Concat(Enumerable.Range(1, 12).Select(month => $"{{ 'month': '{month}', 'minute': '{month}' }}"));
        Assert.Contains("too intricate", Refusal(Spec($"'excludeCalendar': [{string.Join(',', tangle)}]")));
    }

    private static string Written(IEnumerable<Temporalio.Api.Schedule.V1.Range> ranges) =>
        string.Join(',', ranges.Select(range => $"{range.Start}-{range.End}/{range.Step}"));
}
