using Sostenuto.Core.Calendars;
using static Sostenuto.Core.Tests.Calendars.Specs;

namespace Sostenuto.Core.Tests.Calendars;

public sealed class WorkflowCronTests
{
    // 1 January 2030 is a Tuesday.
    [Theory]
    [InlineData("* * * * *", "2030-01-01 00:01:00")]
    [InlineData("10/25 6-9 ? mar ?", "2030-03-01 06:10:00")]
    [InlineData("0 0 13 * FRI", "2030-01-04 00:00:00")]
    [InlineData("0 0 3 * FRI", "2030-01-03 00:00:00")]
    [InlineData("0 0 1-31 * FRI", "2030-01-02 00:00:00")]
    [InlineData("0 0 */2 * FRI", "2030-01-03 00:00:00")]
    [InlineData("0 0 */1 * FRI", "2030-01-04 00:00:00")]
    [InlineData("0 0 13 * ?", "2030-01-13 00:00:00")]
    [InlineData("0 0 30 2 mon", "2030-02-04 00:00:00")]
    [InlineData("0 0 * * 1/6", "2030-01-07 00:00:00")]
    [InlineData("5,,9, 0 * * *", "2030-01-01 00:05:00")]
    [InlineData("@weekly", "2030-01-06 00:00:00")]
    [InlineData("@yearly", "2031-01-01 00:00:00")]
    [InlineData("@every 1m30s", "2030-01-01 00:01:30")]
    [InlineData("@every 2900ms", "2030-01-01 00:00:02")]
    [InlineData("@every 5ms", "2030-01-01 00:00:01")]
    [InlineData("CRON_TZ=Asia/Tokyo 0 10 * * *", "2030-01-01 01:00:00")]
    [InlineData("TZ=America/Lima @daily", "2030-01-01 05:00:00")]
    public void The_first_run_begins_at_the_next_match(string text, string expected)
    {
        WorkflowCron.Validate(text);
        Assert.Equal(expected, Show(WorkflowCron.Next(text, At("2030-01-01"), At("2030-01-01"))));
    }

    [Theory]
    [InlineData("@hourly", "2030-01-01 01:00", "2030-01-01 05:00", "2030-01-01 05:00:00")]
    [InlineData("@hourly", "2030-01-01 01:00", "2030-01-01 05:00:00.000001", "2030-01-01 06:00:00")]
    [InlineData("@hourly", "2030-01-01 01:00", "2030-01-01 00:10", "2030-01-01 02:00:00")]
    [InlineData("@every 10s", "2030-01-01 00:00:03.25", "2330-01-01", "2330-01-01 00:00:03.25")]
    [InlineData("@every 10s", "2030-01-01 00:00:03", "2030-01-01 00:00:23", "2030-01-01 00:00:23")]
    [InlineData("0 0 29 2 *", "2096-02-29", "2096-02-29", "2104-02-29 00:00:00")]
    [InlineData("TZ=Europe/Paris 30 2 * * *", "2025-03-29 01:30", "2025-03-29 01:31", "2025-03-31 00:30:00")]
    [InlineData("TZ=Europe/Paris 30 2 * * *", "2025-10-26 00:30", "2025-10-26 00:31", "2025-10-26 01:30:00")]
    public void A_later_run_begins_after_the_last_and_not_before_now(string text, string last, string now, string expected) =>
        Assert.Equal(expected, Show(WorkflowCron.Next(text, At(last), At(now))));

    [Theory]
    [InlineData("", "2030-01-01")]
    [InlineData("0 0 31 4 *", "2030-01-01")]
    [InlineData("@every 876000h", "9999-01-01")]
    public void No_next_run_is_zero(string text, string now) => Assert.Equal(0, WorkflowCron.Next(text, At(now), At(now)));

    [Theory]
    [InlineData("0 0 30 2 *", "never fires")]
    [InlineData(" ", "must have 5 fields")]
    [InlineData("* * * * * *", "but has 6")]
    [InlineData("* * * * * # note", "but has 7")]
    [InlineData("* * * * 7", "day_of_week \"7\": a value must be from 0 to 6")]
    [InlineData(", * * * *", "invalid minute")]
    [InlineData("@every 1h/5m", "invalid duration")]
    [InlineData("@reboot", "unknown shorthand")]
    [InlineData("TZ=Nowhere @every 1h", "unknown time zone")]
    public void A_bad_line_is_refused_with_its_cause(string text, string cause)
    {
        var message = Scenario.Refused(RefusalCode.InvalidArgument, () => WorkflowCron.Validate(text)).Message;
        Assert.StartsWith("cron_schedule", message);
        Assert.Contains(cause, message);
    }
}
