namespace Sostenuto.Tests.Dispatch;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class DispatchTests : ServerTest
{
    [ServerFact]
    public async Task A_waiting_poller_gets_its_task_in_the_commit_that_schedules_it()
    {
        // No call shows that a poll has arrived, so a start may come first. Then it costs a backlog row and a second commit.
        for (var round = 0; ; round++)
        {
            var (poll, commits, rows) = (Manual.PollAsync(), Store.Commits, 0);
            Store.BeforeCommit = steps => rows += steps.Sum(step => step.Runs.Sum(run => run.Offered.Count));
            await Manual.StartAsync($"w{round}");
            Assert.Equal(3, (await poll).StartedEventId);
            Assert.Equal(commits + 1 + rows, Store.Commits);
            if (rows == 0) return;
        }
    }

    [ServerFact]
    public async Task A_backlog_larger_than_its_memory_is_served_once_each_and_oldest_first()
    {
        const int Batches = 14;
        for (var batch = 0; batch < Batches; batch++)
        {
            await Task.WhenAll(Enumerable.Range(0, 50).Select(i => Manual.StartAsync($"{batch:00}-{i}")));
            Clock.Advance(TimeSpan.FromMilliseconds(1));
            if (batch == 3) await RestartAsync();
            if (batch == 6) await Manual.CompleteAsync(await Manual.PollAsync());
        }

        var served = new List<string>();
        while (served.Count < (Batches * 50) - 1) served.Add((await Manual.PollAsync()).WorkflowExecution.WorkflowId);
        Assert.Distinct(served);
        Assert.Equal(served.OrderBy(id => id[..2]), served);
        Assert.Equal(0, Store.Number("SELECT count(*) FROM backlog"));
    }

    [ServerFact]
    public async Task A_poll_that_finds_nothing_is_answered_before_its_deadline_with_the_default_message()
    {
        await (await Manual.StartAsync()).TerminateAsync();
        var rpc = new RpcOptions { Timeout = Seconds(5) };
        var (workflowPoll, activityPoll) = (Manual.PollAsync(rpc: rpc), Manual.PollActivityAsync(rpc));
        Assert.Equal((0, 0), ((await workflowPoll).CalculateSize(), (await activityPoll).CalculateSize()));
    }

    [ServerFact]
    public async Task A_run_whose_state_is_damaged_holds_up_no_other()
    {
        ExpectsErrorsInLog = true;
        foreach (var id in new[] { "damaged", "sound" })
        {
            await Manual.StartWithAsync(id, ManualWorker.Activity(), ManualWorker.Timer(Seconds(5)));
            Clock.Advance(Seconds(1));
        }

        Store.Run($"UPDATE runs SET head = {Store.Database.Literal(0xFF, 0xFF)} WHERE workflow_id = 'damaged'");
        await RestartAsync(downtime: Seconds(10));

        Assert.Equal("sound", (await Manual.PollActivityAsync()).WorkflowExecution.WorkflowId);
        await Client.GetWorkflowHandle("sound").EventAsync(EventType.TimerFired);
        Assert.Contains(Log.Lines, line => line.Text.Contains("could not take a step"));
    }
}
