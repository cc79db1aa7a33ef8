using Sostenuto.Core.Time;
using static Sostenuto.Core.Tests.Calendars.Specs;

namespace Sostenuto.Core.Tests.Calendars;

public sealed class ScheduleTimesTests
{
    private const string EverySecond = "'interval': [{ 'interval': '1s' }]";
    private const string AllDay = "'second': '*', 'minute': '*', 'hour': '*'";

    [Theory]
    [InlineData("0 12 13 * fri", "2030-01-01", "2030-09-13 12:00:00", "2030-12-13 12:00:00")]
    [InlineData("0 0 29 2 *", "2092-02-29", "2096-02-29 00:00:00", "end")]
    [InlineData("59 59 23 31 12 * 2040,2100", "2030-01-01", "2040-12-31 23:59:59", "2100-12-31 23:59:59", "end")]
    [InlineData("@every 1h/19m", "2030-01-01 00:18:59.999999", "2030-01-01 00:19:00", "2030-01-01 01:19:00")]
    [InlineData("@every 2500ms/1900ms", "2030-01-01", "2030-01-01 00:00:01", "2030-01-01 00:00:03")]
    [InlineData("TZ=Asia/Kathmandu @daily", "2030-01-01", "2030-01-01 18:15:00")]
    public void Times_follow_the_spec(string cron, string after, params string[] expected) =>
        AssertTimes(Cron(cron), after, expected);

    [Theory]
    [InlineData("America/New_York 30 2 * * *", "2025-03-08", "2025-03-08 07:30:00", "2025-03-10 06:30:00")]
    [InlineData("America/New_York 30 1 * * *", "2025-11-02", "2025-11-02 05:30:00", "2025-11-02 06:30:00", "2025-11-03 06:30:00")]
    [InlineData("Australia/Lord_Howe 15,45 2 * * *", "2025-10-04", "2025-10-04 15:45:00", "2025-10-05 15:15:00")]
    [InlineData("Australia/Lord_Howe 45 1 * * *", "2025-04-05", "2025-04-05 14:45:00", "2025-04-05 15:15:00")]
    [InlineData("America/Sao_Paulo @daily", "2018-11-03", "2018-11-03 03:00:00", "2018-11-05 02:00:00")]
    [InlineData("Pacific/Apia 0 12 30 * *", "2011-12-01 12:00", "2012-01-29 22:00:00")]
    public void A_missing_clock_time_does_not_fire_and_a_repeated_one_fires_twice(
        string zoneAndCron, string after, params string[] expected) =>
        AssertTimes(Cron($"CRON_TZ={zoneAndCron}"), after, expected);

    [Theory]
    [InlineData("00:00:10", "00:00:20", "2030-01-01 00:00:10", "2030-01-01 00:00:20", "end")]
    [InlineData("00:00:10.000000001", "00:00:29.999", "2030-01-01 00:00:20", "end")]
    [InlineData("00:00:20", "00:00:10", "end")]
    public void The_start_and_the_end_are_inclusive(string start, string end, params string[] expected) => AssertTimes(
        Spec($"'cronString': ['@every 10s'], 'startTime': '2030-01-01T{start}Z', 'endTime': '2030-01-01T{end}Z'"),
        after: "2020-01-01",
        expected);

    [Theory]
    [InlineData("")]
    [InlineData("'structuredCalendar': [{}]")]
    [InlineData("'cronString': ['TZ=Europe/Paris * * 30 2 *']")]
    [InlineData("'cronString': ['TZ=Europe/Paris * 2 25-31 3 sun']")]
    [InlineData($"{EverySecond}, 'excludeCalendar': [{{ {AllDay} }}], 'jitter': '999999999s'")]
    [InlineData($$"""
        {{EverySecond}}, 'timezoneName': 'Europe/Paris',
        'excludeCalendar': [{ 'second': '*/2', 'minute': '*', 'hour': '*' }, { 'second': '1/2', 'minute': '*', 'hour': '*' }]
        """)]
    [InlineData("'cronString': ['@every 14s'], 'excludeCalendar': [{ 'second': '*/2', 'minute': '*', 'hour': '*' }]")]
    public void A_spec_that_never_matches_has_no_next_time(string fields) => AssertTimes(Spec(fields), "2026-01-01", "end");

    [Fact]
    public void No_spec_has_no_times() => AssertTimes(null, "2026-01-01", "end");

    [Fact]
    public void The_one_second_that_decades_of_exclusions_leave_is_found() => AssertTimes(
        Spec($$"""
            {{EverySecond}}, 'excludeCalendar': [
                { {{AllDay}}, 'dayOfMonth': '2-31' }, { {{AllDay}}, 'month': '2-12' }, { {{AllDay}}, 'hour': '1-23' },
                { {{AllDay}}, 'minute': '1-59' }, { {{AllDay}}, 'second': '0-58' }, { {{AllDay}}, 'year': '2000-2098' }]
            """),
        after: "2026-01-01", "2099-01-01 00:00:59", "2100-01-01 00:00:59", "end");

    [Fact]
    public void The_ends_of_time_are_safe_to_ask_about()
    {
        var times = Times(Spec($"{EverySecond}, 'jitter': '5s', 'timezoneName': 'America/Lima'"));
        Assert.Equal(Micros.Second, times.Next(long.MinValue)?.Nominal);
        Assert.Null(times.Next(long.MaxValue));
    }

    [Fact]
    public void Jitter_spreads_over_its_range_and_depends_on_the_seed()
    {
        var spec = Spec("'cronString': ['@hourly'], 'jitter': '600s'");
        var delays = Delays("a");
        Assert.Equal(Enumerable.Range(0, 10), delays.Select(delay => (int)(delay / Micros.Minute)).Distinct().Order());
        Assert.NotEqual(delays, Delays("b"));

        long[] Delays(string seed) => [.. Times(spec, seed).After(At("2030-01-01")).Take(200).Select(t => t.Actual - t.Nominal)];
    }

    [Fact]
    public void Jitter_is_the_same_in_every_version() => AssertTimes(
        Spec("'cronString': ['@daily'], 'jitter': '3600s'"), after: "2029-12-31 12:00", "2030-01-01 00:49:25.22");

    [Fact]
    public void Jitter_stops_short_of_a_following_time_that_is_excluded()
    {
        var spec = Spec("'cronString': ['@hourly'], 'excludeCalendar': [{ 'hour': '1-23' }], 'jitter': '86400s'");
        Assert.All(Times(spec).After(At("2030-01-01")).Take(20), t => Assert.InRange(t.Actual - t.Nominal, 0, Micros.Hour - 1));
    }
}
