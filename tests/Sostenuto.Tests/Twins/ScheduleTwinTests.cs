using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using Temporalio.Api.Schedule.V1;
using static Sostenuto.Tests.Twins.Harness.TwinAttributes;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinSchedule;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;
using Overlap = Temporalio.Api.Enums.V1.ScheduleOverlapPolicy;

namespace Sostenuto.Tests.Twins;

public sealed class ScheduleTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task A_schedule_is_created_changed_listed_and_deleted() => CompareAsync(async twin =>
    {
        await RegisterAsync(twin);
        var schedule = new TwinSchedule(twin);
        var create = schedule.Create(definition => definition.Action.StartWorkflow.SearchAttributes = Values(("Count", "1")));
        (create.Memo, create.SearchAttributes) = (new() { Fields = { ["note"] = Json("1") } }, Values(("Account", "'acme'")));
        await twin.CallAsync(create);
        await twin.CallAsync(create);
        await twin.CallAsync(schedule.Create());
        await schedule.UntilAsync(_ => true);
        await ListedAsync("Account = 'acme' AND TemporalSchedulePaused = true AND ScheduleId = 'schedule'");

        await twin.CallAsync(schedule.Patch(new() { Unpause = "go on" }));
        var read = await schedule.UntilAsync(reply => !reply.Schedule.State.Paused);
        var update = schedule.Update(definition =>
        {
            definition.State = new() { Notes = "limited", LimitedActions = true, RemainingActions = 2 };
            definition.Policies = new() { OverlapPolicy = Overlap.BufferOne, CatchupWindow = Lasting(1), PauseOnFailure = true };
            definition.Action.StartWorkflow.RetryPolicy = new() { MaximumAttempts = 3, BackoffCoefficient = 3 };
        });
        (update.ConflictToken, update.SearchAttributes) = (read.ConflictToken, Values(("Paid", "true")));
        await twin.CallAsync(update);
        await ListedAsync("Paid = true AND Account IS NULL AND TemporalSchedulePaused = false");
        await schedule.UntilAsync(reply => reply.Schedule.State.LimitedActions);
        await twin.DiffersAsync(ScheduleDifferences.StaleScheduleUpdate, () =>
            twin.CallAsync(schedule.Update().With(stale => stale.ConflictToken = read.ConflictToken)));

        await twin.CallAsync(new CountSchedulesRequest());
        await twin.CallAsync(new ListSchedulesRequest { Query = "Nobody = 1" });
        await twin.CallAsync(new ListWorkflowExecutionsRequest());
        await twin.CallAsync(schedule.Delete());
        await twin.UntilAsync<ListSchedulesResponse>(new ListSchedulesRequest(), list => list.Schedules.Count == 0);
        IMessage[] tooLate = [schedule.Describe(), schedule.Update(), schedule.Trigger(), schedule.Delete()];
        foreach (var request in tooLate) await twin.CallAsync(request);
        await twin.CallAsync(schedule.Create(
            definition => definition.Action.StartWorkflow.RetryPolicy = new() { MaximumAttempts = 3 }));
        await twin.DiffersAsync(ScheduleDifferences.ScheduleRetryPolicy, () => schedule.UntilAsync(_ => true));

        Task ListedAsync(string query) => twin.UntilAsync<ListSchedulesResponse>(
            new ListSchedulesRequest { Query = query }, list => list.Schedules is [{ Info.Spec: not null }]);
    });

    [ServerFact]
    public Task A_run_is_told_of_the_runs_before_it_and_its_failure_pauses_the_schedule() => CompareAsync(async twin =>
    {
        var schedule = new TwinSchedule(twin);
        await twin.CallAsync(schedule.Create(definition =>
        {
            definition.Spec = Spec("'interval': [{ 'interval': '86400s' }], 'endTime': '2021-01-01T00:00:00Z'");
            definition.State = null;
            definition.Policies = new() { PauseOnFailure = true };
        }));
        await twin.CallAsync(Backfill(schedule, days: 3, Overlap.BufferAll));
        await schedule.UntilAsync(reply => reply.Info.ActionCount == 1);
        await schedule.Runs.RunTaskAsync([Finish()]);
        await schedule.Runs.RunTaskAsync([Fail()]);
        await schedule.Runs.PollAsync();
        await schedule.UntilAsync(reply => reply.Info.ActionCount == 3);
        await IndexedAsync(twin, "TemporalScheduledById = 'schedule'", 3);
        await twin.UntilAsync<ListWorkflowExecutionsResponse>(
            new ListWorkflowExecutionsRequest
            {
                Query = "WorkflowId = 'schedule-job-2020-01-02T00:00:00Z' "
                    + "AND TemporalScheduledStartTime > '2020-01-01T12:00:00Z'",
            },
            list => list.Executions is [{ Status: WorkflowExecutionStatus.Failed }]);
    });

    [ServerTheory]
    [InlineData(Overlap.Skip)]
    [InlineData(Overlap.BufferOne)]
    [InlineData(Overlap.BufferAll)]
    [InlineData(Overlap.CancelOther)]
    [InlineData(Overlap.TerminateOther)]
    public Task Actions_that_fall_due_beside_an_open_run_follow_the_overlap_policy(Overlap overlap) => CompareAsync(async twin =>
    {
        var schedule = new TwinSchedule(twin);
        await twin.CallAsync(schedule.Create(definition => definition.Spec = Spec("'cronString': ['@daily']")));
        await twin.CallAsync(schedule.Trigger());
        var running = (await schedule.UntilAsync(reply => reply.Info.ActionCount == 1)).Info.RunningWorkflows.Single();
        var first = new TwinWorkflow(twin, running.WorkflowId);

        await twin.CallAsync(Backfill(schedule, days: 3, overlap));
        if (overlap == Overlap.CancelOther)
        {
            await first.EventAsync(EventType.WorkflowExecutionCancelRequested);
            await schedule.Runs.RunTaskAsync([Canceled()]);
        }

        if (overlap is Overlap.CancelOther or Overlap.TerminateOther)
        {
            var replaced = await twin.QuietlyUntilAsync<DescribeScheduleResponse>(
                schedule.Describe(), reply => reply.Info.ActionCount == 2);
            twin.Record("DescribeSchedule", new ScheduleInfo(replaced.Info) { OverlapSkipped = 0 });
            await twin.DiffersAsync(ScheduleDifferences.SupersededActions, () => twin.CallAsync(schedule.Describe()));
        }
        else
        {
            await schedule.UntilAsync(reply => reply.Info.OverlapSkipped + reply.Info.BufferSize > 0);
        }

        await twin.CallAsync(first.History());
    });

    [ServerFact]
    public Task Triggers_that_allow_all_start_runs_side_by_side() => CompareAsync(async twin =>
    {
        var schedule = new TwinSchedule(twin);
        await twin.CallAsync(schedule.Create(definition => definition.Policies = new() { OverlapPolicy = Overlap.AllowAll }));
        await TriggerAsync("2020-01-01T00:00:00Z");
        await TriggerAsync("2020-01-01T00:00:01Z");
        await twin.DiffersAsync(ScheduleDifferences.TriggersInOneSecond, () => TriggerAsync("2020-01-01T00:00:01.5Z"));

        // Temporal loses a patch that it has not yet applied when the next arrives. The note shows when one has been.
        async Task TriggerAsync(string time)
        {
            await twin.CallAsync(schedule.Patch(new() { TriggerImmediately = new() { ScheduledTime = At(time) }, Pause = time }));
            var described = await twin.QuietlyUntilAsync<DescribeScheduleResponse>(
                schedule.Describe(), reply => reply.Schedule.State.Notes == time && reply.Info.BufferSize == 0);
            twin.Record("Its actions", new ScheduleInfo { RecentActions = { described.Info.RecentActions } });
        }
    });

    [ServerFact]
    public Task Bad_requests_are_refused() => CompareAsync(async twin =>
    {
        Action<CreateScheduleRequest>[] mistakes =
        [
            create => create.ScheduleId = new string('s', 1_001),
            create => create.Schedule.Action.StartWorkflow.WorkflowType = null,
            create => create.Schedule.Action.StartWorkflow.TaskQueue = null,
            create => create.Schedule.Action.StartWorkflow.WorkflowId = "",
            create => create.Schedule.Action.StartWorkflow.CronSchedule = "@daily",
            create => create.Schedule.Action.StartWorkflow.WorkflowIdReusePolicy = WorkflowIdReusePolicy.RejectDuplicate,
            create => create.Schedule.Action.StartWorkflow.WorkflowRunTimeout = Lasting(-1),
            create => create.Schedule.Action.StartWorkflow.SearchAttributes = Values(("Nobody", "1")),
            create => create.SearchAttributes = Values(("Nobody", "1")),
        ];
        foreach (var (index, mistake) in mistakes.Index())
        {
            twin.Case = $"mistake {index}";
            await twin.CallAsync(new TwinSchedule(twin, $"schedule-{index}").Create().With(mistake));
        }

        twin.Case = "";
        await twin.DiffersAsync(ReplyDifferences.LenientRequests, () =>
            twin.CallAsync(new TwinSchedule(twin).Create().With(create => create.RequestId = "")));
        await twin.DiffersAsync(ReplyDifferences.BadRequests, async () =>
        {
            await twin.CallAsync(new TwinSchedule(twin, "").Create());
            await twin.CallAsync(new TwinSchedule(twin, "idle").Create(definition => definition.Action = null));
            await twin.CallAsync(new TwinSchedule(twin, "negative").Create(
                definition => definition.Action.StartWorkflow.RetryPolicy = new() { MaximumAttempts = -1 }));
        });

        var nobody = new TwinSchedule(twin, "nobody");
        IMessage[] unknown =
        [
            nobody.Describe(), nobody.Update(), nobody.Trigger(), nobody.Delete(),
            nobody.Times("2030-01-01T00:00:00Z", "2030-01-02T00:00:00Z"),
        ];
        twin.Case = "no such schedule";
        foreach (var request in unknown) await twin.CallAsync(request);
    });

    private static PatchScheduleRequest Backfill(TwinSchedule schedule, int days, Overlap overlap) => schedule.Patch(new()
    {
        BackfillRequest =
        {
            new BackfillRequest
            {
                StartTime = At("2020-01-01T00:00:00Z"),
                EndTime = At($"2020-01-0{days}T00:00:00Z"),
                OverlapPolicy = overlap,
            },
        },
    });
}
