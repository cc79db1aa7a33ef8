namespace Sostenuto.Tests.TemporalCli;

public sealed class ScheduleVerbTests : TemporalCliTest
{
    [ServerFact]
    public async Task A_schedule_is_created_triggered_backfilled_paused_changed_and_deleted()
    {
        const string Action = "-t shop --type Counter -w count";
        const string Completed = """workflow count -q 'TemporalScheduledById = "s" AND ExecutionStatus = "Completed"'""";
        await PrintsAsync($$"""schedule create -s s {{Action}} --calendar '{"year":"2020,2099","hour":"9"}'""");
        await FailsAsync($"schedule create -s s {Action} --interval 1h", "already");
        var created = await PrintsAsync("schedule describe -s s", "Counter", "Paused false", "OverlapPolicy Skip");
        Assert.DoesNotContain("Memo {}", created);

        await PrintsAsync("schedule trigger -s s", "Trigger request sent");
        await UntilPrintsAsync(Completed, "Total: 1");
        await PrintsAsync(
            "schedule backfill -s s --overlap-policy BufferAll "
            + "--start-time 2020-03-01T00:00:00Z --end-time 2020-03-03T00:00:00Z");
        await UntilPrintsAsync(Completed, "Total: 3");
        await PrintsAsync("workflow list", "count-2020-03-01T09:00:00Z", "count-2020-03-02T09:00:00Z");
        await PrintsAsync("schedule describe -s s", "\"Total\":3");

        await PrintsAsync("schedule toggle -s s --pause --reason Holiday");
        await PrintsAsync("schedule describe -s s", "Paused true", "Notes Holiday");
        await PrintsAsync($"schedule update -s s {Action} --interval 5h --paused --overlap-policy AllowAll");
        await PrintsAsync("schedule describe -s s", "\"every\":\"5h 0m 0s\"", "OverlapPolicy AllowAll");
        await UntilPrintsAsync("schedule list", "s {\"Workflow\":\"Counter\"} true");

        await PrintsAsync("schedule delete -s s");
        await UntilFailsAsync("schedule describe -s s");
        Assert.Equal(0, (await JsonAsync("schedule list")).GetArrayLength());
    }
}
