using System.Runtime.CompilerServices;
using Google.Protobuf.WellKnownTypes;
using Temporalio.Api.Schedule.V1;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>The calls about one schedule. Its runs go to the task queue of <see cref="Runs"/>.</summary>
internal sealed class TwinSchedule(Twin twin, string id = "schedule")
{
    public TwinWorkflow Runs { get; } = new(twin, $"{id}-job");

    /// <summary>Reads a spec from its JSON fields, with single quotes for double ones.</summary>
    public static ScheduleSpec Spec(string fields) => ScheduleSpec.Parser.ParseJson($"{{{fields.Replace('\'', '"')}}}");

    public static Timestamp At(string time) => Timestamp.Parser.ParseJson($"\"{time}\"");

    /// <summary>By default it acts once a year, and is paused, so that only the script makes it act.</summary>
    public Schedule Definition(Action<Schedule> change = null) => new Schedule
    {
        Spec = Spec("'cronString': ['@yearly']"),
        Action = new()
        {
            StartWorkflow = new()
            {
                WorkflowId = Runs.Id,
                WorkflowType = new() { Name = "Report" },
                TaskQueue = new() { Name = Runs.Id },
                Input = TwinWorkflow.Text("input"),
                WorkflowTaskTimeout = TwinCommands.Lasting(100),
            },
        },
        State = new() { Paused = true },
    }.With(change);

    public CreateScheduleRequest Create(Action<Schedule> change = null) =>
        new() { ScheduleId = id, Schedule = Definition(change), Identity = TwinWorkflow.Client, RequestId = Runs.NewRequestId() };

    public UpdateScheduleRequest Update(Action<Schedule> change = null) =>
        new() { ScheduleId = id, Schedule = Definition(change), Identity = TwinWorkflow.Client, RequestId = Runs.NewRequestId() };

    public PatchScheduleRequest Patch(SchedulePatch patch) =>
        new() { ScheduleId = id, Patch = patch, Identity = TwinWorkflow.Client, RequestId = Runs.NewRequestId() };

    public PatchScheduleRequest Trigger(ScheduleOverlapPolicy overlap = default) =>
        Patch(new() { TriggerImmediately = new() { OverlapPolicy = overlap } });

    public DescribeScheduleRequest Describe() => new() { ScheduleId = id };

    public DeleteScheduleRequest Delete() => new() { ScheduleId = id, Identity = TwinWorkflow.Client };

    public ListScheduleMatchingTimesRequest Times(string from, string to) =>
        new() { ScheduleId = id, StartTime = At(from), EndTime = At(to) };

    /// <summary>Compares the first description that meets the condition.</summary>
    public Task<DescribeScheduleResponse> UntilAsync(
        Func<DescribeScheduleResponse, bool> condition, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        twin.UntilAsync(Describe(), condition, file, line);
}
