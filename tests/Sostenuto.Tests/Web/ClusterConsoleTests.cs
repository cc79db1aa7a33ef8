namespace Sostenuto.Tests.Web;

[UsuallyOn(Deployments.ThreeNodes)]
[SlowTier]
public sealed class ClusterConsoleTests : ConsoleTest
{
    [ServerFact(On = Deployments.ThreeNodes)]
    public async Task One_nodes_console_shows_the_nodes_queues_and_runs_of_all()
    {
        var names = Enumerable.Range(0, 9).Select(number => $"n{number}").ToArray();
        foreach (var name in names)
        {
            var worker = new ManualWorker(Client, name);
            await worker.StartAsync(name);
            await worker.CompleteAsync(await worker.PollAsync(), ManualWorker.Timer(Seconds(30)));
        }

        await new ManualWorker(Client, "only a backlog").StartAsync();
        await new ManualWorker(Client, "sticky-1").StartAsync("ends the poll");
        await Service.PollWorkflowTaskQueueAsync(
            new() { Namespace = "default", TaskQueue = new() { Name = "sticky-1", Kind = TaskQueueKind.Sticky } });

        await using var tab = await OpenAsync("/nodes");
        await tab.HasAsync("tbody .badge", "serving", "serving", "serving");
        await tab.LookAsync("nodes");
        await tab.FollowAsync("Task queues");
        await tab.HasAsync("tbody a", [.. names, "only a backlog"]);
        foreach (var name in names)
        {
            await tab.Page.GotoAsync($"{Workflows}/{name}");
            await tab.ShowsAsync("#waiting", "Timer 'timer' fires in 30 s.");
        }
    }
}
