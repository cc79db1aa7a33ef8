using Sostenuto.Engine.Replication;
using Temporalio.Api.Replication.V1;
using Temporalio.Client.Schedules;

namespace Sostenuto.Tests.Web;

[SlowTier]
public sealed class OperationsPagesTests : ConsoleTest
{
    [ServerFact]
    public async Task Each_page_is_helpful_when_empty()
    {
        await using var tab = await OpenAsync(Workflows);
        (string Link, string Text)[] pages =
        [
            ("Task queues", "when a worker polls it"),
            ("Schedules", "sostenuto schedule create"),
            ("Retries", "Once activities run"),
            ("Replication", "sostenuto replication add-cluster"),
            ("Nodes", "256 of 256"),
        ];
        foreach (var (link, text) in pages)
        {
            await tab.FollowAsync(link);
            await tab.ShowsAsync("main", text);
            await tab.LookAsync($"{link}-empty");
        }

        Assert.Equal(404, (await tab.Page.GotoAsync($"{Workflows}/missing")).Status);
        await tab.LookAsync("missing");
        await ConnectToNewNamespaceAsync("shop");
        await tab.FollowAsync("Namespaces");
        await tab.LookAsync("namespaces");
        await tab.FollowAsync("shop");
        await tab.ShowsAsync(".empty", "--namespace shop");
    }

    [ServerFact]
    public async Task Task_queues_and_the_retry_audit_show_what_workers_did()
    {
        await new ManualWorker(Client, "unattended").StartAsync("waits");
        await Manual.StartWithAsync("workflow", ManualWorker.Activity());
        var task = await Service.PollActivityTaskQueueAsync(new()
        {
            Namespace = "default",
            TaskQueue = new() { Name = Queue },
            Identity = "worker-7",
            TaskQueueMetadata = new() { MaxTasksPerSecond = 40 },
        });
        await Manual.FailActivityAsync(task.TaskToken, "BankTimeout");

        await using var tab = await OpenAsync("/namespaces/default/task-queues");
        await tab.HasAsync("tbody a", Queue, "unattended");
        await tab.ShowsAsync("tr:has-text('unattended') .badge", "None");
        await tab.LookAsync("task-queues");
        await tab.FollowAsync(Queue);
        await tab.ShowsAsync("#tasks-Activity", "40/s, set by workers");
        await tab.ShowsAsync("#tasks-Activity tbody", "worker-7");
        await tab.LookAsync("task-queue");

        await tab.FollowAsync("Retries");
        await tab.ShowsAsync("tbody", "BankTimeout (1)");
        await tab.ShowsAsync(".rows", "It has no retry policy");
        await tab.LookAsync("retries");
    }

    [ServerFact]
    public async Task A_schedule_is_shown_triggered_and_paused()
    {
        var schedule = await Client.CreateScheduleAsync(
            "nightly",
            new(ScheduleActionStartWorkflow.Create("Manual", [], Options()), new() { CronExpressions = ["30 2 * * *"] }));
        await using var tab = await OpenAsync("/namespaces/default/schedules");
        await tab.ShowsAsync("tbody", "at 02:30 (UTC)");
        await tab.LookAsync("schedules");
        await tab.FollowAsync("nightly");

        await tab.FollowAsync("Trigger");
        await tab.PressAsync("Trigger");
        await tab.ShowsAsync(".rows .badge", "Running");
        await tab.FollowAsync("Pause");
        await tab.FillAsync("Reason", "Stocktaking");
        await tab.LookAsync("pause");
        await tab.PressAsync("Pause");
        await tab.ShowsAsync("h1", "Paused");
        await tab.LookAsync("schedule");

        Assert.Equal("Stocktaking", (await schedule.DescribeAsync()).Schedule.State.Note);
        await tab.FollowAsync("See its workflows");
        await tab.HasAsync(".chips a", "All 1", "Running 1");
    }

    [ServerFact]
    public async Task Replication_shows_the_lag_a_broken_link_and_dead_letters()
    {
        await using var west = new Replication.Sites.InnerSite("west", 2, await Deployment.NewAsync(Deployments.Sqlite), Clock);
        await west.StartAsync();
        await west.Client.OperatorService.AddOrUpdateRemoteClusterAsync(new() { FrontendAddress = Address });
        await Client.OperatorService.AddOrUpdateRemoteClusterAsync(
            new() { FrontendAddress = west.Address, EnableRemoteClusterConnection = true });
        ClusterReplicationConfig[] both = [new() { ClusterName = "active" }, new() { ClusterName = "west" }];
        await Service.UpdateNamespaceAsync(new()
        {
            Namespace = "default",
            ReplicationConfig = new() { Clusters = { both } },
        });
        await west.StopAsync();
        await Manual.StartAsync();
        Clock.Advance(Seconds(7));
        var letter = new StoredDeadLetter { Cause = "The <b>task</b> cannot be read.", FailedAt = 1_800_000_000_000_000 };
        await Store.Replication.AddDeadLetterAsync("west", Guid.Empty, letter.ToByteArray());

        await using var tab = await OpenAsync("/replication");
        await tab.HasAsync("#table-other-clusters td", "west", west.Address, "Down", "1", "7 s", "1");
        await tab.ShowsAsync("#table-global-namespaces", "active, west");
        await tab.LookAsync("replication");
        await tab.FollowAsync("1");
        await tab.ShowsAsync("tbody", letter.Cause);
        await tab.LookAsync("dead-letters");
    }
}
