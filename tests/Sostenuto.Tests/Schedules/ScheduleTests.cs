using Temporalio.Client.Schedules;
using Temporalio.Common;

namespace Sostenuto.Tests.Schedules;

public sealed class ScheduleTests : ServerTest
{
    private static Schedule Hourly(string type, ScheduleOverlapPolicy overlap = ScheduleOverlapPolicy.Skip) => new(
        ScheduleActionStartWorkflow.Create(type, [], new("job", Queue)), new() { Intervals = [new(TimeSpan.FromHours(1))] })
    {
        Policy = new() { Overlap = overlap },
    };

    private static async Task<ScheduleInfo> UntilAsync(ScheduleHandle schedule, Func<ScheduleInfo, bool> condition)
    {
        ScheduleInfo info = null;
        await Expect.UntilAsync(async () => condition(info = (await schedule.DescribeAsync()).Info));
        return info;
    }

    private void PassHours(double hours) => Clock.Advance(TimeSpan.FromHours(hours));

    [ServerFact]
    public async Task Each_run_is_named_for_its_time_and_hears_the_last_result_also_across_a_restart()
    {
        RunWorker<Counter>();
        var schedule = await Client.CreateScheduleAsync("hourly", Hourly(nameof(Counter)));
        var times = (await schedule.DescribeAsync()).Info.NextActionTimes.ToList();
        for (var count = 1; count <= 3; count++)
        {
            if (count == 2) await RestartAsync(downtime: TimeSpan.FromHours(1));
            else PassHours(1);
            await UntilAsync(schedule, info => info.NumActions == count && info.RunningActions.Count == 0);
            Assert.Equal(count, await Client.GetWorkflowHandle($"job-{times[count - 1]:s}Z").GetResultAsync<int>());
        }

        Assert.Equal(2, await CountAsync($"TemporalScheduledById = 'hourly' AND TemporalScheduledStartTime > '{times[0]:O}'"));
    }

    [ServerTheory]
    [InlineData(ScheduleOverlapPolicy.Skip, 1, 1, null)]
    [InlineData(ScheduleOverlapPolicy.BufferOne, 1, 0, null)]
    [InlineData(ScheduleOverlapPolicy.BufferAll, 1, 0, null)]
    [InlineData(ScheduleOverlapPolicy.AllowAll, 2, 0, null)]
    [InlineData(ScheduleOverlapPolicy.CancelOther, 2, 0, "Canceled")]
    [InlineData(ScheduleOverlapPolicy.TerminateOther, 2, 0, "Terminated")]
    public async Task A_second_action_meets_the_first_as_the_policy_says(
        ScheduleOverlapPolicy overlap, int runs, int skipped, string first)
    {
        RunWorker<Collector>();
        var schedule =
            await Client.CreateScheduleAsync("s", Hourly(nameof(Collector), overlap), new() { TriggerImmediately = true });
        var running = Client.GetWorkflowHandle<Collector>((await ListAsync("")).Single());
        await running.EventAsync(EventType.WorkflowTaskCompleted);
        Clock.Advance(Seconds(1));
        await schedule.TriggerAsync();

        await UntilAsync(schedule, info => info.NumActions == runs && info.NumActionsSkippedOverlap == skipped);
        Assert.Equal(first ?? "Running", $"{await running.StatusAsync()}");
        if (runs + skipped > 1) return;

        await running.SignalAsync(c => c.FinishAsync());
        await UntilAsync(schedule, info => info.NumActions == 2);
    }

    [ServerFact]
    public async Task An_outage_is_made_up_for_within_the_catchup_window()
    {
        var hourly =
            Hourly("Job") with { Policy = new() { Overlap = ScheduleOverlapPolicy.AllowAll, CatchupWindow = Seconds(7_200) } };
        var schedule = await Client.CreateScheduleAsync("s", hourly);
        await RestartAsync(downtime: TimeSpan.FromHours(10));
        Assert.Equal(8, (await UntilAsync(schedule, info => info.NumActions == 2)).NumActionsMissedCatchupWindow);
    }

    [ServerFact]
    public async Task A_failure_pauses_it_and_an_unpause_goes_on_from_now()
    {
        RunWorker<Chains.ChainTests.Flaky>();
        var schedule = await Client.CreateScheduleAsync("s", Hourly("Flaky") with { Policy = new() { PauseOnFailure = true } });
        PassHours(1);
        await Expect.UntilAsync(
            async () => (await Client.ListSchedulesAsync(new() { Query = "TemporalSchedulePaused = true" }).CountAsync()) == 1);
        Assert.Contains("First attempt.", (await schedule.DescribeAsync()).Schedule.State.Note);

        PassHours(5);
        await schedule.UnpauseAsync();
        PassHours(1);
        Assert.Equal(0, (await UntilAsync(schedule, info => info.NumActions == 2)).NumActionsSkippedOverlap);
    }

    [ServerFact]
    public async Task A_backfill_follows_the_clocks_of_its_time_zone_through_both_changes()
    {
        var nightly = Hourly("Job", ScheduleOverlapPolicy.AllowAll) with
        {
            Spec = new() { CronExpressions = ["30 2 * * *"], TimeZoneName = "Europe/Berlin" },
            State = new() { Paused = true },
        };
        var schedule = await Client.CreateScheduleAsync("s", nightly);
        static DateTime Day(int month, int day) => new(2025, month, day, 0, 0, 0, DateTimeKind.Utc);
        await schedule.BackfillAsync([new(Day(3, 29), Day(4, 1)), new(Day(10, 26), Day(10, 27))]);

        Assert.Equal(
            ["job-2025-03-29T01:30:00Z", "job-2025-03-31T00:30:00Z", "job-2025-10-26T00:30:00Z", "job-2025-10-26T01:30:00Z"],
            await ListAsync("ORDER BY WorkflowId"));
    }

    [ServerFact]
    public async Task Jitter_delays_an_action_to_the_time_that_was_announced()
    {
        var jittery =
            Hourly("Job") with { Spec = new() { Calendars = [new() { Hour = [new(0, 23)] }], Jitter = Seconds(3_000) } };
        var schedule = await Client.CreateScheduleAsync("s", jittery);
        var times = (await schedule.DescribeAsync()).Info.NextActionTimes;
        Assert.True(times.Select(time => (time.Minute, time.Second)).Distinct().Count() > 1);

        Clock.Advance(times.First() - Clock.GetUtcNow());
        var action = (await UntilAsync(schedule, info => info.NumActions == 1)).RecentActions.Single();
        Assert.Equal(times.First(), action.ScheduledAt);
        Assert.EndsWith(":00:00Z", (await ListAsync("")).Single());
    }

    [ServerFact]
    public async Task It_is_updated_listed_and_deleted_and_is_no_workflow()
    {
        var team = SearchAttributeKey.CreateKeyword("Team");
        await RegisterAsync(team);
        var schedule = await Client.CreateScheduleAsync("s", Hourly("Job"));
        await Client.CreateScheduleAsync("other", Hourly("Job") with { Spec = new() });
        await Assert.ThrowsAsync<ScheduleAlreadyRunningException>(() => Client.CreateScheduleAsync("s", Hourly("Job")));
        var stale = await Service.DescribeScheduleAsync(new() { Namespace = "default", ScheduleId = "s" });

        var attributes = new SearchAttributeCollection.Builder().Set(team, "night").ToSearchAttributeCollection();
        await schedule.UpdateAsync(_ => new ScheduleUpdate(Hourly("Better"), attributes));
        var listed = await Client.ListSchedulesAsync(new() { Query = "Team = 'night' AND ScheduleId = 's'" }).SingleAsync();
        Assert.Equal("Better", Assert.IsType<ScheduleListActionStartWorkflow>(listed.Schedule.Action).Workflow);
        await RefusedAsync(Code.FailedPrecondition, "conflict token", () => Service.UpdateScheduleAsync(
            new() { Namespace = "default", ScheduleId = "s", Schedule = stale.Schedule, ConflictToken = stale.ConflictToken }));

        var matching = await Service.ListScheduleMatchingTimesAsync(
            new()
            {
                Namespace = "default",
                ScheduleId = "s",
                StartTime = new() { Seconds = 1_800_000_001 },
                EndTime = new() { Seconds = 1_800_007_200 },
            });
        Assert.Equal([1_800_003_600, 1_800_007_200], matching.StartTime.Select(time => time.Seconds));
        Assert.Equal(0, await CountAsync(""));
        await RefusedAsync(Code.NotFound, "workflow not found", () => Client.GetWorkflowHandle("s").DescribeAsync());

        await schedule.DeleteAsync();
        await RefusedAsync(Code.NotFound, "schedule not found", () => schedule.DescribeAsync());
        Assert.Equal(1, (await Service.CountSchedulesAsync(new() { Namespace = "default" })).Count);
        Assert.Equal(0, Store.Number("SELECT count(*) FROM wakeups"));
    }

    [ServerFact]
    public async Task Five_triggers_within_a_second_give_five_runs()
    {
        var schedule = await Client.CreateScheduleAsync("s", Hourly("Job", ScheduleOverlapPolicy.AllowAll));
        for (var count = 0; count < 5; count++) await schedule.TriggerAsync();

        var info = await UntilAsync(schedule, info => info.NumActions == 5);
        var id = $"job-{info.RecentActions.First().ScheduledAt:s}Z";
        Assert.Equal([id, $"{id}-2", $"{id}-3", $"{id}-4", $"{id}-5"], (await ListAsync("CloseTime IS NULL")).Order());
    }

    [ServerFact]
    public async Task A_schedule_that_excludes_150_days_acts_on_the_day_after_them()
    {
        var today = Clock.GetUtcNow().UtcDateTime.Date;
        var excluded = Enumerable.Range(0, 150).Select(n => today.AddDays(n)).Select(day =>
            new ScheduleCalendarSpec { Year = [new(day.Year)], Month = [new(day.Month)], DayOfMonth = [new(day.Day)] });
        var schedule = await Client.CreateScheduleAsync(
            "s", Hourly("Job") with { Spec = new() { CronExpressions = ["@daily"], Skip = [.. excluded] } });

        await RestartAsync(downtime: TimeSpan.FromDays(150));
        await UntilAsync(schedule, info => info.NumActions == 1);
        Assert.Equal([$"job-{today.AddDays(150):s}Z"], await ListAsync(""));
    }

    [ServerFact]
    public async Task A_bad_schedule_is_refused_with_its_cause()
    {
        Task CreateAsync(ScheduleSpec spec) => Client.CreateScheduleAsync("s", Hourly("Job") with { Spec = spec });
        await RefusedAsync(Code.InvalidArgument, "cron_string[0]", () => CreateAsync(new() { CronExpressions = ["61 * * * *"] }));
        await RefusedAsync(Code.InvalidArgument, "Mars/Olympus", () => CreateAsync(new() { TimeZoneName = "Mars/Olympus" }));
        await RefusedAsync(Code.InvalidArgument, "workflow_type", () => Client.CreateScheduleAsync("s", Hourly("")));
        Assert.Empty(await Client.ListSchedulesAsync().ToListAsync());
    }
}
