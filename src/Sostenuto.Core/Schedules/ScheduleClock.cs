using Sostenuto.Core.Runs;
using Sostenuto.Core.Time;

namespace Sostenuto.Core.Schedules;

/// <summary>
/// Turns the passing of time, and backfills, into actions. A step does a bounded share of that and leaves the wake-up
/// due for the rest, so a long outage or a vast backfill is many small steps.
/// </summary>
internal static class ScheduleClock
{
    private const int MostTimesPerStep = 1_000;
    private const int EnoughLetters = 100;

    public static long Deadline(ScheduleMachine schedule) => !HasRoom(schedule)
        ? 0
        : Micros.Least(schedule.Record.NextAt, NextBackfill(schedule)?.RequestedAt ?? 0);

    public static void Advance(ScheduleMachine schedule, StepContext context)
    {
        for (var times = 0; times < MostTimesPerStep && HasRoom(schedule); times++)
        {
            if (schedule.Record.NextAt is > 0 and var next && next <= context.Now) TakeNext(schedule, context);
            else if (NextBackfill(schedule) is { } backfill) TakeFrom(backfill, schedule, context);
            else break;
        }

        Overlaps.Drain(schedule, context);
    }

    /// <summary>Looks for the next time of the spec. Those before <paramref name="after"/> are never acted on.</summary>
    public static void Aim(ScheduleMachine schedule, long after) =>
        (schedule.Record.NextNominal, schedule.Record.NextAt) =
            (schedule.FollowsSpec ? schedule.Times.Next(after) : null) ?? default;

    private static bool HasRoom(ScheduleMachine schedule) => schedule.Outbox.Count < EnoughLetters;

    // A backfill waits for room, and leaves half of the buffer to the actions that cannot.
    private static Backfill? NextBackfill(ScheduleMachine schedule) =>
        schedule.Record.Buffer.Count < Overlaps.MostBuffered / 2 ? schedule.Record.Backfills.FirstOrDefault() : null;

    private static void TakeNext(ScheduleMachine schedule, StepContext context)
    {
        var record = schedule.Record;
        var action = new ScheduledAction { Nominal = record.NextNominal, DueAt = record.NextAt };
        if (context.Now - action.DueAt > Micros.Of(schedule.Definition.Policies.CatchupWindow)) record.MissedCount++;
        else Overlaps.Admit(schedule, action, context);
        Aim(schedule, action.DueAt);
    }

    private static void TakeFrom(Backfill backfill, ScheduleMachine schedule, StepContext context)
    {
        if (schedule.Times.Next(backfill.After) is not { } time || time.Actual > backfill.Until)
        {
            schedule.Record.Backfills.RemoveAt(0);
            return;
        }

        backfill.After = time.Actual;
        Overlaps.Admit(
            schedule, new() { Nominal = time.Nominal, DueAt = time.Actual, Overlap = backfill.Overlap, Manual = true }, context);
    }
}
