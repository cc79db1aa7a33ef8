using Temporalio.Api.Schedule.V1;
using Temporalio.Converters;
using Temporalio.Worker;

namespace Sostenuto.Tests.Crashes;

/// <summary>
/// Drives many <see cref="Relay"/> workflows, resetting each in its second leg, beside schedules that are at work.
/// </summary>
internal sealed class RelayLoad(ITemporalClient client, string queue, int workflows)
{
    public const int StagesEach = 5;

    private const int Schedules = 10;
    private const int Backfilled = 20;
    private const int Timed = 8;

    private readonly Persistence _client = new();
    private int _stages;

    public int Stages => Volatile.Read(ref _stages);

    public static void Configure(TemporalWorkerOptions worker) => worker.AddWorkflow<Echo>().AddWorkflow<Counter>();

    public async Task RunAsync()
    {
        await Persistence.ForEachAsync(Schedules, CreateScheduleAsync);
        await Persistence.ForEachAsync(workflows, number => DriveAsync(client.GetWorkflowHandle<Relay>($"relay-{number}")));
        await Persistence.ForEachAsync(Schedules, CheckScheduleAsync);

        // The first leg, the second, and the second's reset. Only the child of a leg that was reset may never have started.
        await _client.InsistAsync(async () =>
        {
            Assert.Equal(3 * workflows, (await client.CountWorkflowsAsync("WorkflowType = 'Relay'")).Count);
            Assert.InRange((await client.CountWorkflowsAsync("WorkflowType = 'Echo'")).Count, 2 * workflows, 3 * workflows);
        });
    }

    private async Task DriveAsync(WorkflowHandle<Relay> relay)
    {
        await StageAsync(() => client.StartWorkflowAsync(
            (Relay r) => r.RunAsync(0, new()),
            new(relay.Id, queue) { TaskTimeout = Seconds(3), IdConflictPolicy = WorkflowIdConflictPolicy.UseExisting }));
        await StageAsync(() => relay.ExecuteUpdateAsync(r => r.NoteAsync(0), new WorkflowUpdateOptions("note 0")));
        await _client.InsistAsync(() => relay.SignalAsync(r => r.EndAsync(0)));

        // The first leg rejects this, for as long as it lasts.
        await StageAsync(() => UntilAsync(async () =>
        {
            try
            {
                await relay.ExecuteUpdateAsync(r => r.NoteAsync(1), new WorkflowUpdateOptions("note 1"));
                return true;
            }
            catch (WorkflowUpdateFailedException)
            {
                await Task.Delay(300);
                return false;
            }
        }));

        var reset = new ResetWorkflowExecutionRequest
        {
            Namespace = "default",
            WorkflowExecution = new() { WorkflowId = relay.Id },
            RequestId = "reset",
        };
        await _client.InsistAsync(
            async () => reset.WorkflowTaskFinishEventId = (await relay.EventAsync(EventType.WorkflowTaskCompleted)).EventId);
        await StageAsync(() => client.WorkflowService.ResetWorkflowExecutionAsync(reset));

        var end = new SignalWorkflowExecutionRequest
        {
            Namespace = "default",
            WorkflowExecution = reset.WorkflowExecution,
            SignalName = "End",
            RequestId = "end",
            Input = new() { Payloads_ = { DataConverter.Default.PayloadConverter.ToPayload(1) } },
        };
        await _client.InsistAsync(() => client.WorkflowService.SignalWorkflowExecutionAsync(end));
        await StageAsync(async () => Assert.Equal(Relay.Expected, await relay.GetResultAsync<string>()));
    }

    private async Task StageAsync(Func<Task> call)
    {
        await _client.InsistAsync(call);
        Interlocked.Increment(ref _stages);
    }

    private Task CreateScheduleAsync(int number) => _client.InsistAsync(() => client.WorkflowService.CreateScheduleAsync(new()
    {
        Namespace = "default",
        ScheduleId = $"schedule-{number}",
        RequestId = "create",
        Schedule = new()
        {
            Spec = new() { CronString = { "@every 2s" } },
            Action = new()
            {
                StartWorkflow = new()
                {
                    WorkflowType = new() { Name = nameof(Counter) },
                    TaskQueue = new() { Name = queue },
                    WorkflowTaskTimeout = new() { Seconds = 3 },
                },
            },
            Policies = new() { OverlapPolicy = ScheduleOverlapPolicy.BufferAll },
            State = new() { LimitedActions = true, RemainingActions = Timed },
        },
        InitialPatch = new()
        {
            BackfillRequest =
            {
                new BackfillRequest
                {
                    StartTime = new() { Seconds = 1_700_000_001 },
                    EndTime = new() { Seconds = 1_700_000_000 + (2 * Backfilled) },
                },
            },
        },
    }));

    /// <summary>Each run adds one to the result before it, so a lost or doubled start or report shows in the last.</summary>
    private Task CheckScheduleAsync(int number) => _client.InsistAsync(async () =>
    {
        var query = $"TemporalScheduledById = 'schedule-{number}'";
        var schedule = client.GetScheduleHandle($"schedule-{number}");
        await UntilAsync(async () =>
        {
            await Task.Delay(100);
            return await schedule.DescribeAsync() is
            {
                Schedule.State.RemainingActions: 0,
                Info: { RunningActions.Count: 0, NumActions: Backfilled + Timed },
            };
        });

        var runs = await client.ListWorkflowsAsync($"{query} ORDER BY TemporalScheduledStartTime").ToListAsync();
        Assert.Equal(Backfilled + Timed, runs.Count);
        Assert.Equal(Backfilled + Timed, await client.GetWorkflowHandle(runs[^1].Id).GetResultAsync<int>());
    });
}
