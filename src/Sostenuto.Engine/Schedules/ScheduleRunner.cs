using Sostenuto.Core.Outbox;
using Sostenuto.Core.Schedules;
using Sostenuto.Engine.Machines;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Outbox;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Schedules;

/// <summary>Wakes schedules, and starts and stops their runs.</summary>
internal sealed class ScheduleRunner(MachineSteps<ScheduleMachine> schedules, WorkflowRuns runs)
{
    /// <summary>Returns the wake-up that the schedule has stored afterwards.</summary>
    public async Task<long> WakeAsync(Namespace space, string id)
    {
        var schedule = await schedules.ApplyAsync(space, id, ScheduleClock.Advance);
        return schedule.Outbox.Count == 0 ? schedule.WakeAt : (await SendAsync(space, id)).WakeAt;
    }

    public Task<Mailing> SendAsync(Namespace space, string id) => schedules.SendAsync(
        space, id, (schedule, letter) => DeliverAsync(space, schedule, letter), ScheduleReports.Settle, ScheduleClock.Advance);

    private async Task<Receipt> DeliverAsync(Namespace space, ScheduleMachine schedule, Letter letter)
    {
        if (letter.Errand != Errand.StartScheduledRun)
        {
            return await RunErrands.StopChainAsync(runs, space, letter, "by schedule overlap policy");
        }

        if (space.Record.Deprecated) return new(RefusalCode.FailedPrecondition);
        var request = ScheduledRuns.Request(schedule, letter);
        using var visit = runs.Visit(space, letter.Target);
        using var turn = await visit.TakeTurnAsync();
        await turn.StartOnceAsync(letter.RunId, request, step => RunStart.Begin(step, request));
        return Receipt.Delivered;
    }
}
