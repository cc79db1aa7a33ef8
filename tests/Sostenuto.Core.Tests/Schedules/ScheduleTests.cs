using CsCheck;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Schedules;
using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;
using Policy = Temporalio.Api.Enums.V1.ScheduleOverlapPolicy;

namespace Sostenuto.Core.Tests.Schedules;

public sealed class ScheduleTests
{
    private static BackfillRequest Backfill(int fromMinute, int toMinute, Policy overlap = default) => new()
    {
        StartTime = Micros.ToTimestamp(Scenario.Epoch + (fromMinute * Micros.Minute)),
        EndTime = Micros.ToTimestamp(Scenario.Epoch + (toMinute * Micros.Minute)),
        OverlapPolicy = overlap,
    };

    [Theory]
    [InlineData(Policy.Skip, new long[] { 1 }, 3, null)]
    [InlineData(Policy.BufferOne, new long[] { 1, 2 }, 2, null)]
    [InlineData(Policy.BufferAll, new long[] { 1, 2, 3, 4 }, 0, null)]
    [InlineData(Policy.AllowAll, new long[] { 1, 2, 3, 4 }, 0, null)]
    [InlineData(Policy.CancelOther, new long[] { 1, 4 }, 2, "CancelChain")]
    [InlineData(Policy.TerminateOther, new long[] { 1, 4 }, 2, "TerminateChain")]
    public void The_overlap_policy_decides_what_follows_a_long_run(Policy overlap, long[] minutes, int skipped, string stop)
    {
        var schedule = new ScheduleScenario(overlap).Pass(4.5);
        Assert.Equal(overlap == Policy.AllowAll ? 4 : 1, schedule.Open.Count);

        while (schedule.Open.Count > 0) schedule.End().Pass(0);
        Assert.Equal(minutes, schedule.Minutes);
        Assert.Equal(skipped, schedule.Record.SkippedCount);
        // Each of the three later actions asks, in case the run has continued as new since the last did.
        Assert.Equal(stop is null ? [] : [stop, stop, stop], schedule.Stops.Select(errand => $"{errand}"));
    }

    [Fact]
    public void After_an_outage_only_the_catchup_window_is_made_up_for()
    {
        var schedule =
            new ScheduleScenario(Policy.AllowAll, s => s.Policies.CatchupWindow = Seconds(150)).Pass(5_000, down: true);
        Assert.Equal([4_998, 4_999, 5_000], schedule.Minutes);
        Assert.Equal(4_997, schedule.Record.MissedCount);
    }

    [Fact]
    public void A_pause_stores_no_wakeup_and_is_not_made_up_for()
    {
        var schedule = new ScheduleScenario(Policy.AllowAll).Patch(new() { Pause = "why" }).Pass(10.5);
        Assert.Equal(0, schedule.WakeAt);
        Assert.Equal([11], schedule.Patch(new() { Unpause = "now" }).Pass(1).Minutes);
    }

    [Fact]
    public void A_failure_pauses_it_if_asked_and_the_next_run_hears_of_it()
    {
        var schedule = new ScheduleScenario(Policy.Skip, s => s.Policies.PauseOnFailure = true)
            .Pass(1).End().Pass(1).End(fails: true).Pass(5);
        Assert.Equal((2, true), (schedule.Started.Count, schedule.Record.Paused));
        Assert.EndsWith(": Boom", schedule.Record.Notes);

        var next = ScheduledRuns.Request(schedule.Load(), schedule.Started[0], "default");
        Assert.Equal((Text("7"), "Boom"), (next.LastCompletionResult, next.ContinuedFailure.Message));
    }

    [Fact]
    public void Only_actions_of_the_spec_that_start_use_up_the_limit()
    {
        var schedule = new ScheduleScenario(Policy.Skip, s => s.State = new() { LimitedActions = true, RemainingActions = 2 })
            .Pass(3).End().Pass(3).End().Pass(3)
            .Patch(new() { TriggerImmediately = new() }, "once").Pass(0).End()
            .Patch(new() { TriggerImmediately = new() }, "once").Pass(0);
        Assert.Equal([1, 4, 9], schedule.Minutes);
        Assert.Equal(0, schedule.WakeAt);
    }

    [Fact]
    public void A_backfill_larger_than_the_buffer_loses_nothing()
    {
        var schedule = new ScheduleScenario(Policy.Skip, s => s.State = new() { Paused = true })
            .Patch(new() { BackfillRequest = { Backfill(-1_100, -1, Policy.BufferAll) } }).Pass(0);
        while (schedule.Open.Count > 0) schedule.End().Pass(0);
        Assert.Equal(Enumerable.Range(-1_100, 1_100).Select(minute => (long)minute), schedule.Minutes);
    }

    [Fact]
    public void Backfills_that_share_a_time_start_it_once() => Assert.Equal(
        [-4, -3, -2, -1],
        new ScheduleScenario(Policy.AllowAll).Patch(
            new() { BackfillRequest = { Backfill(-4, -2), Backfill(-2, -1) } }).Pass(0).Minutes);

    [Fact]
    public void Each_trigger_gets_a_run_beside_a_backfill_and_a_time_of_the_same_second()
    {
        var schedule = new ScheduleScenario(Policy.AllowAll);
        schedule.Patch(Trigger(-1)).Patch(Trigger(1)).Patch(new() { BackfillRequest = { Backfill(-1, -1) } }).Pass(1);
        schedule.Patch(Trigger(1), "once").Patch(Trigger(1), "once").Pass(0);

        var (past, now) = (Id(-1), Id(1));
        Assert.Equal([past, $"{past}-2", now, $"{now}-2", $"{now}-3"], schedule.Started.Select(run => run.Target).Order());

        // An id is used again once its run has ended, as it is in Temporal.
        schedule.End(schedule.Started.Find(run => run.Target == now).RunId).Patch(Trigger(1)).Pass(0);
        Assert.Equal((now, 0), (schedule.Started[^1].Target, schedule.Record.SkippedCount));

        static long At(long minute) => Scenario.Epoch + (minute * Micros.Minute);

        static string Id(long minute) => $"job-{Micros.ToText(At(minute))}";

        static SchedulePatch Trigger(long minute) =>
            new() { TriggerImmediately = new() { ScheduledTime = Micros.ToTimestamp(At(minute)) } };
    }

    [Fact]
    public void A_numbered_id_stays_within_the_limit_on_ids()
    {
        var longest = new string('a', 975) + "\U0001F4C5";
        var schedule = new ScheduleScenario(Policy.AllowAll, each => each.Action.StartWorkflow.WorkflowId = longest);

        schedule.Patch(new() { TriggerImmediately = new() }).Patch(new() { TriggerImmediately = new() }).Pass(0);

        var time = Micros.ToText(Scenario.Epoch);
        Assert.Equal([$"{longest}-{time}", $"{new string('a', 975)}-{time}-2"], schedule.Started.Select(run => run.Target));
    }

    [Fact]
    public void A_pause_outdates_the_conflict_token_and_a_trigger_does_not()
    {
        var schedule = new ScheduleScenario(Policy.Skip);
        var token = ScheduleChanges.ConflictToken(schedule.Load());
        Assert.Equal(token, ScheduleChanges.ConflictToken(schedule.Patch(new() { TriggerImmediately = new() }).Load()));
        Assert.NotEqual(token, ScheduleChanges.ConflictToken(schedule.Patch(new() { Pause = "why" }).Load()));
    }

    [Theory]
    [InlineData(128, null)]
    [InlineData(129, RefusalCode.FailedPrecondition)]
    internal void More_exclusions_than_the_first_release_can_tell_apart_wait_for_the_upgrade(int count, RefusalCode? expected)
    {
        var definition = new ScheduleScenario(Policy.Skip).Definition;
        definition.Spec.ExcludeStructuredCalendar.Add(Enumerable.Repeat(new StructuredCalendarSpec(), count));
        var context = new StepContext("default", 0, new(), Scenario.Schema, Scenario.Epoch, Guid.NewGuid)
        {
            Features = new(() => [new("node old", [])]),
        };

        var refusal = Xunit.Record.Exception(() => ScheduleDefinitions.Canonical(definition, "job", context));
        Assert.Equal(expected, ((RefusalException)refusal)?.Code);
    }

    /// <summary>
    /// Letters are delivered late and twice, and runs report early and twice, among pauses, outages and updates.
    /// </summary>
    [Fact]
    public void Any_order_of_inputs_starts_each_time_at_most_once_and_never_leaves_a_schedule_stuck()
    {
        for (var seed = 1u; seed <= 300; seed++)
        {
            var random = new PCG(2, seed);
            var overlap = (Policy)(1 + (seed % 6));
            var (schedule, isLeftAlone) = (new ScheduleScenario(overlap), seed % 4 == 0 || seed % 5 == 0);
            for (var input = 0; input < 80; input++)
            {
                Play(schedule, random, isLeftAlone);
                Assert.True(overlap == Policy.AllowAll || schedule.Open.Count <= 1, $"Seed {seed} has runs that overlap.");
            }

            do schedule.Pass(0);
            while (schedule.Open.Count > 0 && schedule.End() is not null);

            var (record, minutes) = (schedule.Record, (schedule.Now - Scenario.Epoch) / Micros.Minute);
            Assert.Equal(
                (seed, 0, 0, schedule.Started.Count), (seed, record.Buffer.Count, record.Running.Count, record.StartedCount));
            Assert.Equal(schedule.Minutes.Distinct().Order(), schedule.Minutes);
            Assert.Equal(record.Paused ? 0 : Scenario.Epoch + ((minutes + 1) * Micros.Minute), schedule.WakeAt);
            if (isLeftAlone) Assert.Equal(minutes, record.StartedCount + record.SkippedCount);
        }
    }

    private static void Play(ScheduleScenario schedule, PCG random, bool isLeftAlone)
    {
        var letters = schedule.Load().Outbox.Due(schedule.Now, 1);
        switch (random.Next(10))
        {
            case 0 or 1:
                schedule.Now += random.Next(200) * Micros.Second;
                break;
            case 2 when schedule.WakeAt <= schedule.Now:
                schedule.Step(ScheduleClock.Advance);
                break;
            case 3 when letters is [var letter]:
                schedule.Deliver(letter);
                break;
            case 4 or 5 when letters is [var letter]:
                schedule.Settle(schedule.Deliver(letter));
                break;
            case 6 or 7 when schedule.Started.Count > 0:
                schedule.End(schedule.Started[^(1 + (int)random.Next((uint)Math.Min(schedule.Started.Count, 2)))].RunId);
                break;
            case 8 when !isLeftAlone:
                schedule.Patch(random.Next(3) == 0 ? new() { Pause = "p" } : new() { Unpause = "u" });
                break;
            case 9 when !isLeftAlone:
                schedule.Step((s, context) =>
                    ScheduleChanges.Update(s, new() { ScheduleId = "job", Schedule = schedule.Definition }, context));
                break;
        }
    }
}
