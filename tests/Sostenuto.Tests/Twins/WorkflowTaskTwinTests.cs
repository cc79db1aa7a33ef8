using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using Temporalio.Api.Command.V1;
using Temporalio.Api.TaskQueue.V1;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins;

public sealed class WorkflowTaskTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task A_failing_task_is_transient_and_hidden_from_the_command_line_and_the_ui() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        await twin.CallAsync(FailTask(await workflow.PollAsync()));
        await workflow.InspectAsync();
        var task = await workflow.PollAsync();
        foreach (var client in (string[])["temporal-cli", "temporal-ui", "temporal-dotnet"])
        {
            twin.Case = twin.ClientName = client;
            await workflow.InspectAsync();
        }

        await twin.CallAsync(Complete(task, Timer()));
        await twin.CallAsync(Complete(task, Timer()));
        await twin.CallAsync(FailTask(task));
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task A_signal_comes_between_the_attempts_of_a_failing_task() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        await twin.CallAsync(FailTask(await workflow.PollAsync()));
        await twin.CallAsync(workflow.Signal());
        await twin.DiffersAsync(RunDifferences.EventBetweenAttempts, () => workflow.InspectAsync());
        await workflow.RunTaskAsync([Finish()]);
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task A_run_that_has_tried_to_close_refuses_signals_during_its_next_task() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        var task = await workflow.PollAsync();
        await twin.CallAsync(workflow.Signal());
        await twin.CallAsync(Complete(task, Finish()));
        await twin.CallAsync(workflow.Signal());
        await workflow.PollAsync();
        await twin.CallAsync(workflow.Signal());
    });

    [ServerFact]
    public Task A_task_times_out() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync(r => r.WorkflowTaskTimeout = Lasting(0.2));
        var task = await workflow.PollAsync();
        await workflow.EventAsync(EventType.WorkflowTaskTimedOut);
        await twin.CallAsync(Complete(task, Finish()));
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task A_sticky_task_has_only_the_new_events_and_falls_back_when_nobody_takes_it() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        var sticky = new TaskQueue { Name = "sticky", Kind = TaskQueueKind.Sticky, NormalName = workflow.Id };
        await workflow.StartAsync();
        var first = await workflow.PollAsync();
        var poll = twin.QuietlyAsync<PollWorkflowTaskQueueResponse>(workflow.Poll().With(r => r.TaskQueue = sticky));
        await twin.QuietlyUntilAsync<DescribeTaskQueueResponse>(
            new DescribeTaskQueueRequest { TaskQueue = sticky }, r => r.Pollers.Count > 0);
        await twin.CallAsync(
            Complete(first).With(
                r => r.StickyAttributes = new() { WorkerTaskQueue = sticky, ScheduleToStartTimeout = Lasting(60) }));
        await twin.CallAsync(workflow.Signal());
        twin.Record("The sticky task", await poll);
        await twin.CallAsync(
            Complete(await poll).With(
                r => r.StickyAttributes = new() { WorkerTaskQueue = sticky, ScheduleToStartTimeout = Lasting(0.2) }));
        await twin.CallAsync(workflow.Signal());
        await workflow.RunTaskAsync([Finish()]);
        await twin.CallAsync(new ResetStickyTaskQueueRequest { Execution = workflow.Execution });
    });

    [ServerFact]
    public Task A_worker_asks_for_the_next_task_and_for_its_activities_in_the_reply() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        var reply = await twin.CallAsync<RespondWorkflowTaskCompletedResponse>(
            Complete(await workflow.PollAsync()).With(r => r.ForceCreateNewWorkflowTask = r.ReturnNewWorkflowTask = true));
        await workflow.InspectAsync();
        await twin.CallAsync(Complete(reply.WorkflowTask, Activity(workflow, change: a => a.RequestEagerExecution = true)));
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task A_bad_command_fails_the_task_with_its_cause() => CompareAsync(async twin =>
    {
        Func<TwinWorkflow, Command[]>[] cases =
        [
            w => [Activity(w, change: a => a.StartToCloseTimeout = null)],
            w => [Activity(w, id: "")],
            w => [Activity(w, change: a => a.ActivityType = null)],
            w => [Activity(w, change: a => a.HeartbeatTimeout = Lasting(-1))],
            w => [Activity(w, change: a => a.RetryPolicy = new() { BackoffCoefficient = 0.5 })],
            w => [Activity(w), Activity(w)],
            _ => [CancelActivity(99)],
            _ => [Timer(id: "")],
            _ => [Timer(), Timer()],
            _ => [Timer(seconds: -1)],
            _ => [CancelTimer("unknown")],
            _ => [Marker().With(c => c.RecordMarkerCommandAttributes.MarkerName = "")],
            w => [Child(w, c => c.WorkflowType = null)],
            w => [Child(w, c => c.CronSchedule = "never")],
            w => [Child(w, c => c.SearchAttributes = new() { IndexedFields = { ["Unknown"] = Json("1") } })],
            w => [SignalExternal(w).With(c => c.SignalExternalWorkflowExecutionCommandAttributes.SignalName = "")],
            w => [CancelExternal(w).With(c => c.RequestCancelExternalWorkflowExecutionCommandAttributes.RunId = "no uuid")],
            _ => [ContinueAsNew(c => c.WorkflowRunTimeout = Lasting(-1))],
            _ => [Fail().With(c => c.FailWorkflowExecutionCommandAttributes.Failure = null)],
        ];
        foreach (var (index, commands) in cases.Index())
        {
            var workflow = new TwinWorkflow(twin, twin.Case = $"case-{index}");
            await workflow.StartAsync();
            await workflow.RunTaskAsync(commands(workflow));
            await twin.CallAsync(workflow.History());
        }
    });

    [ServerFact]
    public Task A_command_follows_the_close_or_is_too_large() => CompareAsync(async twin =>
    {
        var large = Marker().With(c => c.RecordMarkerCommandAttributes.Details["data"] = Text(new string('x', 2 * 1024 * 1024)));
        (Difference, Command[])[] cases =
            [(RunDifferences.CommandAfterClose, [Finish(), Timer()]), (RunDifferences.OversizedCommand, [large])];
        foreach (var (index, (difference, commands)) in cases.Index())
        {
            var workflow = new TwinWorkflow(twin, twin.Case = $"case-{index}");
            await workflow.StartAsync();
            await workflow.RunTaskAsync(commands);
            await twin.DiffersAsync(difference, () => twin.CallAsync(workflow.History()));
        }
    });

    [ServerFact]
    public Task Five_failed_tasks_are_reported_in_a_search_attribute_until_one_completes() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        for (var failures = 1; failures <= 5; failures++)
        {
            // The signal spares the script the wait between attempts.
            var task = await workflow.PollAsync();
            await twin.CallAsync(workflow.Signal());
            await twin.CallAsync(FailTask(task));
            await twin.CallAsync(workflow.Describe());
        }

        await workflow.RunTaskAsync([]);
        await workflow.InspectAsync();
    });
}
