namespace Sostenuto.Tests.TemporalCli;

public sealed class ActivityVerbTests : TemporalCliTest
{
    [ServerFact]
    public async Task An_open_activity_is_completed_or_failed_by_its_id()
    {
        foreach (var id in new[] { "good", "bad" })
        {
            await PrintsAsync($"workflow start -t shop --type Delivery -w {id} -i false");
            await UntilPrintsAsync($"workflow describe -w {id}", "State Started");
        }

        await PrintsAsync("""activity complete -w good -a ship --result '"delivered"'""");
        await PrintsAsync("workflow result -w good", "Result \"delivered\"");
        await PrintsAsync("activity fail -w bad -a ship --reason 'The parcel is lost.'");
        await FailsAsync("workflow result -w bad", "The parcel is lost.");
    }

    [ServerFact]
    public async Task A_failing_activity_is_paused_changed_resumed_and_reset()
    {
        const string Describe = "workflow describe -w d";
        await PrintsAsync("workflow start -t shop --type Delivery -w d -i true");
        await UntilPrintsAsync(Describe, "Attempt 2");
        await PrintsAsync(Describe, "ActivityId ship", "MaximumAttempts 5", "The van is away.", "LastWorkerIdentity shop-worker");

        await PrintsAsync("activity pause -w d -a ship --reason Waiting");
        await PrintsAsync(Describe, "State Paused");
        await PrintsAsync("activity update-options -w d -a ship --retry-maximum-attempts 9", "MaximumAttempts 9");
        await PrintsAsync("activity unpause -w d -a ship");
        await UntilPrintsAsync(Describe, "Attempt 3");
        await PrintsAsync(Describe, "State Scheduled", "MaximumAttempts 9");
        await PrintsAsync("activity reset -w d -a ship");
        await UntilPrintsAsync(Describe, "Attempt 2");
        await FailsAsync("activity pause -w d -a other", "pending activity");
    }

    [ServerFact]
    public async Task A_task_queue_shows_its_workers_its_backlog_and_its_limit()
    {
        await UntilPrintsAsync("task-queue describe -t shop", "workflow shop-worker");
        await UntilPrintsAsync("task-queue describe -t shop", "activity shop-worker");
        await PrintsAsync("task-queue describe -t shop --legacy-mode", "shop-worker", " 100000");

        await PrintsAsync("workflow start -t idle --type Counter");
        await UntilPrintsAsync("task-queue describe -t idle", "UNVERSIONED workflow 1 ");

        const string Activities = "-t shop --task-queue-type activity";
        Assert.DoesNotContain("rps", await PrintsAsync($"task-queue config get {Activities}"));
        await PrintsAsync($"task-queue config set {Activities} --queue-rps-limit 7 --queue-rps-limit-reason Fragile");
        await PrintsAsync($"task-queue config get {Activities}", "7.00 rps", "Fragile");
        await PrintsAsync(
            "task-queue describe -t shop --legacy-mode --task-queue-type-legacy activity --report-config", "Fragile");
    }
}
