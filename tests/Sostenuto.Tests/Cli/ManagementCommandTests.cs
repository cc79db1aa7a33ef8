namespace Sostenuto.Tests.Cli;

[UsuallyOn(Deployments.Sqlite)]
[SlowTier]
public sealed class ManagementCommandTests : ServerTest
{
    private CommandLine Cli => CommandLine.For(Address);

    [ServerFact]
    public async Task A_schedule_is_created_changed_run_and_deleted()
    {
        string[] action = ["-s", "nightly", "--type", "Manual", "-t", Queue];
        await Cli.SucceedsAsync(
            ["schedule", "create", .. action, "--cron", "30 2 * * MON-FRI", "--time-zone", "Europe/Paris", "-i", "1"]);
        Assert.Matches(
            @"nightly +Active +Manual .* at 02:30 on Mon-Fri \(Europe/Paris\)", await Cli.SucceedsAsync("schedule", "list"));

        await Cli.SucceedsAsync(["schedule", "update", .. action, "--interval", "1h/5m", "--overlap-policy", "AllowAll"]);
        await Cli.SucceedsAsync("schedule", "toggle", "-s", "nightly", "--pause", "--reason", "Stocktaking");
        await Cli.SucceedsAsync("schedule", "trigger", "-s", "nightly");
        await Cli.SucceedsAsync(
            "schedule", "backfill", "-s", "nightly",
            "--start-time", "2020-01-01T00:00:00Z", "--end-time", "2020-01-01T02:00:00Z");
        await UntilAsync(async () => await CountAsync("") == 3);
        Assert.Matches(
            "State +Paused\nNotes +Stocktaking\nWhen +every 1h, offset by 5m(?s).*nightly-2020-01-01T01:05:00Z",
            await Cli.SucceedsAsync("schedule", "describe", "-s", "nightly"));

        await Cli.SucceedsAsync("schedule", "delete", "-s", "nightly");
        Assert.Empty(await Client.ListSchedulesAsync().ToListAsync());
    }

    [ServerFact]
    public async Task A_task_queue_is_limited_and_described()
    {
        await Manual.StartAsync();
        await Cli.SucceedsAsync(
            "task-queue", "config", "set", "-t", Queue, "--task-queue-type", "activity", "--queue-rps-limit", "2.5");

        Assert.Matches(
            @"queue +Workflow +1 .*none\nqueue +Activity +0 .* 2.5/s, set on the queue",
            await Cli.SucceedsAsync("task-queue", "list"));
        var described = await Cli.JsonAsync("task-queue", "describe", "-t", Queue, "--task-queue-type", "workflow");
        Assert.Equal(
            "1", $"{described[0].GetProperty("description").GetProperty("stats").GetProperty("approximateBacklogCount")}");
    }

    [ServerFact]
    public async Task A_namespace_is_managed_under_either_spelling()
    {
        await Cli.SucceedsAsync("operator", "namespace", "create", "shop", "--retention", "7d", "--description", "Orders");
        await Cli.SucceedsAsync("namespace", "update", "-n", "shop", "--email", "ops@example.com");
        await Cli.SucceedsAsync(
            "operator", "search-attribute", "create", "-n", "shop", "--name", "Customer", "--type", "Keyword");

        Assert.Matches(
            "Description +Orders\nOwner +ops@example.com\nRetention +168h",
            await Cli.SucceedsAsync("namespace", "describe", "shop"));
        Assert.Contains(
            "Customer",
            (await Client.OperatorService.ListSearchAttributesAsync(new() { Namespace = "shop" })).CustomAttributes.Keys);
        string[] remove = ["operator", "search-attribute", "remove", "-n", "shop", "--name", "Customer", "--yes"];
        await Cli.SucceedsAsync(remove);
        await Cli.FailsAsync("no custom search attribute Customer", remove);

        await Cli.SucceedsAsync("namespace", "delete", "-n", "shop", "--yes");
        Assert.Equal(1, (await Cli.JsonAsync("namespace", "list")).GetArrayLength());
    }
}
