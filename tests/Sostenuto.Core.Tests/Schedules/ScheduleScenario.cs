using System.Globalization;
using Sostenuto.Core.Outbox;
using Sostenuto.Core.Runs;
using Sostenuto.Core.Schedules;
using Sostenuto.Core.Time;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Core.Tests.Schedules;

/// <summary>A schedule that is read back from its stored form for every step, beside the runs that its letters start.</summary>
internal sealed class ScheduleScenario
{
    private static readonly WorkflowKey Key = new(Guid.Empty, "schedule", MachineKind.Schedule);

    private readonly Dictionary<(PartKind Kind, string Key), byte[]> _parts = [];
    private byte[] _head;
    private int _ids;

    /// <summary>Creates a schedule that is due every minute.</summary>
    public ScheduleScenario(ScheduleOverlapPolicy overlap, Action<Schedule> adjust = null)
    {
        Definition = new()
        {
            Spec = new() { Interval = { new IntervalSpec { Interval = Seconds(60) } } },
            Action = new() { StartWorkflow = new() { WorkflowType = new() { Name = "Job" }, TaskQueue = new() { Name = "q" } } },
            Policies = new() { OverlapPolicy = overlap },
        };
        adjust?.Invoke(Definition);
        Step(
            (schedule, context) => ScheduleChanges.Create(
                schedule, new() { ScheduleId = "job", Schedule = Definition }, context));
    }

    public Schedule Definition { get; }

    public long Now { get; set; } = Scenario.Epoch;

    public long WakeAt { get; private set; }

    /// <summary>Every run that was started, in order.</summary>
    public List<Letter> Started { get; } = [];

    public List<string> Open { get; } = [];

    public List<Errand> Stops { get; } = [];

    public ScheduleRecord Record => Load().Record;

    /// <summary>The minutes since the epoch for which runs were started.</summary>
    public IEnumerable<long> Minutes => Started.Select(
        letter => (
            Micros.Of(DateTimeOffset.Parse(letter.Target[4..], CultureInfo.InvariantCulture)) - Scenario.Epoch) / Micros.Minute);

    public ScheduleMachine Load()
    {
        var schedule = new ScheduleMachine(Key, Guid.Empty);
        foreach (var ((kind, key), data) in _parts) schedule.Restore(kind, key, data);
        if (_head is not null) schedule.Restore(_head);
        return schedule;
    }

    public ScheduleScenario Step(Action<ScheduleMachine, StepContext> input)
    {
        var schedule = Load();
        input(schedule, new("default", 0, new(), Scenario.Schema, Now, () => new(++_ids, 0, 0, new byte[8])));
        (_head, var outcome) = schedule.Finish();
        foreach (var part in outcome.Parts)
        {
            if (part.Data is null) _parts.Remove((part.Kind, part.Key));
            else _parts[(part.Kind, part.Key)] = part.Data;
        }

        Assert.Equal(WakeAt, outcome.PreviousWakeAt);
        WakeAt = outcome.WakeAt;
        return this;
    }

    public ScheduleScenario Patch(SchedulePatch patch, string requestId = "") =>
        Step((schedule, context) => ScheduleChanges.Patch(schedule, new() { Patch = patch, RequestId = requestId }, context));

    /// <summary>Lets time pass with the server up, or with <paramref name="down"/> until the end of it.</summary>
    public ScheduleScenario Pass(double minutes, bool down = false)
    {
        var until = Now + (long)(minutes * Micros.Minute);
        while (WakeAt != 0 && WakeAt <= until)
        {
            Now = down ? until : Math.Max(Now, WakeAt);
            Step(ScheduleClock.Advance);
            foreach (var letter in Load().Outbox.Due(Now, 128)) Settle(Deliver(letter));
        }

        Now = until;
        return this;
    }

    public Letter Deliver(Letter letter)
    {
        if (letter.Errand != Errand.StartScheduledRun)
        {
            Stops.Add(letter.Errand);
        }
        else if (!Started.Exists(started => started.RunId == letter.RunId))
        {
            Started.Add(letter);
            Open.Add(letter.RunId);
        }

        return letter;
    }

    public void Settle(Letter letter) => Step((schedule, context) =>
    {
        ScheduleReports.Settle(schedule, letter, Receipt.Delivered, context.Now);
        ScheduleClock.Advance(schedule, context);
    });

    public ScheduleScenario End(string runId = null, bool fails = false)
    {
        Open.Remove(runId ??= Open[0]);
        var outcome = fails
            ? Completion(runId) with { Closing = new() { WorkflowExecutionFailedEventAttributes = new() { Failure = Error() } } }
            : Completion(runId);
        var status = fails ? WorkflowExecutionStatus.Failed : WorkflowExecutionStatus.Completed;
        return Step((schedule, context) => ScheduleReports.Ended(schedule, outcome, status, context));
    }
}
