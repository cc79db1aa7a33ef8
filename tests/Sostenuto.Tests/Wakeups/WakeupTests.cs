namespace Sostenuto.Tests.Wakeups;

public sealed class WakeupTests : ServerTest
{
    private Task<WorkflowHandle> AsleepAsync(string id, double seconds) =>
        Manual.StartWithAsync(id, ManualWorker.Timer(Seconds(seconds)));

    private static async Task AssertFiresNotEarlyAsync(WorkflowHandle workflow)
    {
        var (started, fired) =
            (await workflow.EventAsync(EventType.TimerStarted), await workflow.EventAsync(EventType.TimerFired));
        var elapsed = (fired.EventTime - started.EventTime).ToTimeSpan();
        Assert.True(elapsed >= started.TimerStartedEventAttributes.StartToFireTimeout.ToTimeSpan());
    }

    [ServerFact]
    public async Task A_timer_inside_the_window_fires_with_no_read_of_the_wakeup_table()
    {
        var reads = Store.WakeupReads;
        var workflow = await AsleepAsync("workflow", 60);
        Assert.Equal(1, Store.Number("SELECT count(*) FROM wakeups"));

        Clock.Advance(Seconds(60));
        await AssertFiresNotEarlyAsync(workflow);
        Assert.Equal(reads, Store.WakeupReads);
    }

    [ServerFact]
    public async Task A_timer_does_not_fire_a_millisecond_early()
    {
        var (workflow, witness) = (await AsleepAsync("workflow", 60), await AsleepAsync("witness", 59.999));
        Clock.Advance(Seconds(59.999));
        await AssertFiresNotEarlyAsync(witness);
        Assert.DoesNotContain(EventType.TimerFired, await workflow.EventTypesAsync());

        Clock.Advance(Seconds(0.002));
        await AssertFiresNotEarlyAsync(workflow);
    }

    [ServerFact]
    public async Task No_timer_is_lost_when_the_clock_steps_back_as_it_fires()
    {
        var workflow = await Manual.StartAsync(delay: Seconds(10));
        var (entered, release) = Store.HoldNextCommit();
        var signal = workflow.SignalAsync("holds the turn", []);
        await entered;
        Clock.Advance(Seconds(10));
        Clock.Jump(Seconds(-1));
        release.SetResult();
        await signal;
        Assert.DoesNotContain(EventType.WorkflowTaskScheduled, await workflow.EventTypesAsync());

        Clock.Advance(Seconds(1));
        await workflow.EventAsync(EventType.WorkflowTaskScheduled);
    }

    [ServerFact(On = Deployments.Sqlite | Deployments.Postgres)]
    public async Task A_new_timer_is_on_time_after_the_clock_has_jumped_ahead()
    {
        await AsleepAsync("sets the alarm", 200);
        Clock.Jump(TimeSpan.FromHours(1));
        var workflow = await AsleepAsync("workflow", 1);
        await Client.GetWorkflowHandle("sets the alarm").EventAsync(EventType.TimerFired);
        Clock.Advance(Seconds(1));
        await AssertFiresNotEarlyAsync(workflow);
    }

    [ServerFact]
    public async Task Timeouts_and_retry_backoffs_need_no_read_either()
    {
        var reads = Store.WakeupReads;
        var command = ManualWorker.Activity();
        command.ScheduleActivityTaskCommandAttributes.StartToCloseTimeout = new() { Seconds = 30 };
        await Manual.StartWithAsync("workflow", command);
        await Manual.PollActivityAsync();

        Clock.Advance(Seconds(30));
        await UntilAsync(async () => (await Client.GetWorkflowHandle("workflow").PendingActivityAsync()).Attempt == 2);
        Clock.Advance(Seconds(1));
        Assert.Equal(2, (await Manual.PollActivityAsync()).Attempt);
        Assert.Equal(reads, Store.WakeupReads);
    }

    [ServerFact(On = Deployments.Sqlite | Deployments.Postgres)]
    public async Task A_timer_beyond_the_window_is_found_as_the_window_moves_once_in_four_minutes()
    {
        var workflow = await AsleepAsync("workflow", 3600);
        for (var minute = 1; minute <= 60; minute++)
        {
            Clock.Advance(Seconds(60));
            await UntilAsync(() => Store.WakeupReads >= 1 + (minute / 4));
        }

        await AssertFiresNotEarlyAsync(workflow);
        Assert.Equal(1 + (60 / 4), Store.WakeupReads);
    }

    [ServerTheory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task No_timer_is_lost_when_the_window_overflows(int secondsApart)
    {
        await RestartAsync("sostenuto.wakeupWindowCapacity=4");
        var workflows = await Task.WhenAll(Enumerable.Range(0, 50).Select(i => AsleepAsync($"w{i}", 60 + (i * secondsApart))));

        Clock.Advance(Seconds(110));
        foreach (var workflow in workflows) await AssertFiresNotEarlyAsync(workflow);
        Assert.True(Store.WakeupReads > 50 / 4, "The window held more than its capacity.");
    }

    [ServerFact(On = Deployments.Sqlite | Deployments.Postgres)]
    public async Task No_timer_is_lost_that_is_committed_while_the_window_loads()
    {
        var (loading, committed) = (new TaskCompletionSource(), new TaskCompletionSource());
        Store.DuringWakeupRead = () =>
        {
            Store.DuringWakeupRead = null;
            loading.SetResult();
            return committed.Task;
        };
        Clock.Advance(TimeSpan.FromMinutes(4));
        await loading.Task;

        // Due after the old horizon and before the new one, and too late for the rows that were just read.
        var workflow = await Manual.StartAsync(delay: TimeSpan.FromMinutes(3));
        committed.SetResult();

        Clock.Advance(TimeSpan.FromMinutes(3));
        await workflow.EventAsync(EventType.WorkflowTaskScheduled);
        Assert.Equal(2, Store.WakeupReads);
    }

    [ServerFact]
    public async Task No_timer_is_lost_in_a_restart()
    {
        var (overdue, soon, far) =
            (await AsleepAsync("overdue", 30), await AsleepAsync("soon", 90), await AsleepAsync("far", 86_400));
        await RestartAsync(downtime: Seconds(60));
        await AssertFiresNotEarlyAsync(overdue);
        Assert.DoesNotContain(EventType.TimerFired, await soon.EventTypesAsync());

        Clock.Advance(Seconds(30));
        await AssertFiresNotEarlyAsync(soon);
        Clock.Advance(Seconds(86_400));
        await AssertFiresNotEarlyAsync(far);
    }

    [ServerFact]
    public async Task A_failed_read_is_tried_again()
    {
        ExpectsErrorsInLog = true;
        var workflow = await AsleepAsync("workflow", 400);
        Store.DuringWakeupRead = () =>
        {
            Store.DuringWakeupRead = null;
            throw new Engine.Storage.StoreUnavailableException("The test failed this read.");
        };
        await Clock.AdvanceUntilAsync(
            Seconds(100), async () => (await workflow.EventTypesAsync()).Contains(EventType.TimerFired));
        Assert.Contains(Log.Lines, line => line.Text.Contains("The test failed this read."));
    }
}
