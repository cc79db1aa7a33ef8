using Sostenuto.Core.Outbox;
using Sostenuto.Core.Schedules;
using Sostenuto.Engine.Machines;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Outbox;

namespace Sostenuto.Engine.Schedules;

/// <summary>Wakes schedules, and starts and stops their runs.</summary>
internal sealed class ScheduleRunner(MachineSteps<ScheduleMachine> schedules, Errands errands)
{
    /// <summary>Returns the wake-up that the schedule has stored afterwards.</summary>
    public async Task<long> WakeAsync(Namespace space, string id)
    {
        var schedule = await schedules.ApplyAsync(space, id, ScheduleClock.Advance);
        return schedule.Outbox.Count == 0 ? schedule.WakeAt : (await SendAsync(space, id)).WakeAt;
    }

    public Task<Mailing> SendAsync(Namespace space, string id) => schedules.SendAsync(
        space, id, (schedule, letter) => DeliverAsync(space, schedule, letter), ScheduleReports.Settle, ScheduleClock.Advance);

    private Task<Receipt> DeliverAsync(Namespace space, ScheduleMachine schedule, Letter letter) => letter.Errand switch
    {
        not Errand.StartScheduledRun => errands.StopChainAsync(
            space,
            letter,
            $"{(letter.Errand == Errand.TerminateChain ? "terminated" : "cancelled")} by schedule overlap policy",
            identity: ScheduledRuns.Identity(schedule, space.Name)),
        _ when space.Record.Deprecated => Task.FromResult(new Receipt(RefusalCode.FailedPrecondition)),
        _ => errands.StartScheduledRunAsync(space, letter, ScheduledRuns.Request(schedule, letter, space.Name)),
    };
}
