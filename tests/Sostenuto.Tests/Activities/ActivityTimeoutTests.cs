namespace Sostenuto.Tests.Activities;

public sealed class ActivityTimeoutTests : ActivityTest
{
    private static async Task<TimeoutFailureException> TimeoutAsync(WorkflowHandle workflow, TimeoutType type, RetryState state)
    {
        var timeout = await ActivityFailureAsync<TimeoutFailureException>(workflow, state);
        Assert.Equal(type, timeout.TimeoutType);
        return timeout;
    }

    [ServerFact]
    public async Task Schedule_to_start()
    {
        var workflow = await StartAsync(new(ScheduleToStart: 60, Queue: "nobody polls this"), LeaveOpen);
        await workflow.EventAsync(EventType.ActivityTaskScheduled);
        Clock.Advance(Seconds(60));
        await TimeoutAsync(workflow, TimeoutType.ScheduleToStart, RetryState.Timeout);
        Assert.Equal(0, Store.Number("SELECT count(*) FROM backlog"));
    }

    [ServerFact]
    public async Task Start_to_close()
    {
        var workflow = await StartAsync(new(StartToClose: 60, Retry: new() { MaximumAttempts = 2 }), LeaveOpen);
        await NextAttemptAsync();
        Clock.Advance(Seconds(60));
        await PassBackoffAsync(workflow, attempt: 2, seconds: 1);
        await NextAttemptAsync();
        Clock.Advance(Seconds(60));
        await TimeoutAsync(workflow, TimeoutType.StartToClose, RetryState.MaximumAttemptsReached);
    }

    [ServerFact]
    public async Task Schedule_to_close()
    {
        var workflow = await StartAsync(
            new(StartToClose: 0, ScheduleToClose: 60),
            () => Context.Info.Attempt == 1 ? throw new ApplicationFailureException("first") : LeaveOpen());
        await PassBackoffAsync(workflow, attempt: 2, seconds: 1);
        while ((await NextAttemptAsync()).Attempt < 2) continue;
        Clock.Advance(Seconds(59));
        Assert.Equal(
            "first",
            (await TimeoutAsync(workflow, TimeoutType.ScheduleToClose, RetryState.Timeout)).InnerException.Message);
    }

    [ServerFact]
    public async Task Heartbeat()
    {
        var workflow = await StartAsync(new(Heartbeat: 60, Retry: new() { MaximumAttempts = 1 }), LeaveOpen);
        var activity = Client.GetAsyncActivityHandle((await NextAttemptAsync()).TaskToken);
        for (var beat = 1; beat <= 3; beat++)
        {
            Clock.Advance(Seconds(59));
            await activity.HeartbeatAsync(new() { Details = [beat] });
        }

        Clock.Advance(Seconds(60));
        var timeout = await TimeoutAsync(workflow, TimeoutType.Heartbeat, RetryState.MaximumAttemptsReached);
        Assert.Equal(3, timeout.LastHeartbeatDetails.ElementAt<int>(0));
        await RefusedAsync(Code.NotFound, "already completed", () => activity.HeartbeatAsync());
    }
}
