using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using Temporalio.Api.Common.V1;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins;

public sealed class WorkflowTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task A_workflow_runs_an_activity_and_a_timer_and_completes() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        await workflow.InspectAsync();
        await workflow.RunTaskAsync([Activity(workflow), Marker()]);
        var attempt = await workflow.PollActivityAsync();
        await workflow.InspectAsync();
        await twin.CallAsync(CompleteActivity(attempt));
        await workflow.RunTaskAsync([Timer(seconds: 0.05)]);
        await workflow.RunTaskAsync([Finish()]);
        await workflow.InspectAsync();
        await twin.CallAsync(workflow.History().With(r => r.HistoryEventFilterType = HistoryEventFilterType.CloseEvent));
        await twin.CallAsync(new GetWorkflowExecutionHistoryReverseRequest { Execution = workflow.Execution });
    });

    [ServerFact]
    public Task A_start_with_every_option() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync(start =>
        {
            start.WorkflowExecutionTimeout = Lasting(7200);
            start.WorkflowRunTimeout = Lasting(9000);
            start.WorkflowTaskTimeout = Lasting(500);
            start.RetryPolicy = new() { MaximumAttempts = 3, NonRetryableErrorTypes = { "Fraud" } };
            start.Memo = new() { Fields = { ["note"] = Json("1"), ["gone"] = Json("2") } };
            start.Header = new() { Fields = { ["trace"] = Json("3") } };
            start.UserMetadata = new() { Summary = Json("4"), Details = Json("5") };
            start.Priority = new() { PriorityKey = 2, FairnessKey = "tenant" };
            start.Links.Add(new Link { BatchJob = new() { JobId = "job" } });
        });
        await workflow.InspectAsync();
        var nothing = new Payload { Metadata = { ["encoding"] = ByteString.CopyFromUtf8("binary/null") } };
        await workflow.RunTaskAsync([Memo("gone", nothing), Memo("new", Json("6")), Activity(workflow), Timer(), CancelTimer()]);
        await workflow.PollActivityAsync();
        await workflow.InspectAsync();
        await twin.CallAsync(workflow.Signal());
        await workflow.RunTaskAsync([Memo("note", Json("null"))]);
        await twin.DiffersAsync(RunDifferences.NullMemo, () => twin.CallAsync(workflow.Describe()));
    });

    [ServerFact]
    public Task An_eager_start_and_its_repeat() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        var start = workflow.Start(r => r.RequestEagerExecution = true);
        await twin.CallAsync(start);
        var again = await twin.CallAsync<StartWorkflowExecutionResponse>(start);
        await twin.CallAsync(Complete(again.EagerWorkflowTask, Finish()));
        await twin.CallAsync(start);
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task The_id_policies_against_each_kind_of_earlier_run() => CompareAsync(async twin =>
    {
        var cases = (
            from ending in (string[])["open", "completed", "failed"]
            from reuse in Enum.GetValues<WorkflowIdReusePolicy>()
            from conflict in Enum.GetValues<WorkflowIdConflictPolicy>()
            where ending == "open" || conflict == default
            select (ending, reuse, conflict, Workflow: new TwinWorkflow(twin, $"{ending}-{reuse}-{conflict}"))).ToList();
        foreach (var (ending, _, _, workflow) in cases)
        {
            await workflow.StartAsync();
            if (ending != "open") await workflow.RunTaskAsync([ending == "failed" ? Fail() : Finish()]);
        }

        foreach (var (_, reuse, conflict, workflow) in cases)
        {
            twin.Case = workflow.Id;
            await twin.CallAsync(workflow.Start(r => (r.WorkflowIdReusePolicy, r.WorkflowIdConflictPolicy) = (reuse, conflict)));
        }
    });

    [ServerFact]
    public Task A_start_terminates_the_existing_run() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        var first = await workflow.StartAsync();
        await workflow.PollAsync();
        await workflow.StartAsync(r => r.WorkflowIdConflictPolicy = WorkflowIdConflictPolicy.TerminateExisting);
        await workflow.InspectAsync(first);
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task Signals_and_a_cancel_request_wait_for_the_task_in_hand() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        var task = await workflow.PollAsync();
        var signal = workflow.Signal();
        await twin.CallAsync(signal);
        await twin.CallAsync(signal);
        await twin.CallAsync(workflow.Cancel());
        await twin.CallAsync(workflow.Cancel());
        await workflow.InspectAsync();
        await twin.CallAsync(Complete(task, Finish()));
        await workflow.RunTaskAsync([Canceled()]);
        await workflow.InspectAsync();
        await twin.CallAsync(signal);
    });

    [ServerFact]
    public Task Signal_with_start() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        var first = workflow.SignalWithStart();
        await twin.CallAsync(first);
        await twin.CallAsync(workflow.SignalWithStart());
        await workflow.RunTaskAsync([Finish()]);
        await workflow.InspectAsync();
        await twin.CallAsync(
            workflow.SignalWithStart().With(r => r.WorkflowIdReusePolicy = WorkflowIdReusePolicy.RejectDuplicate));
        await twin.CallAsync(workflow.SignalWithStart().With(r => r.WorkflowStartDelay = Lasting(3600)));
        await workflow.InspectAsync();
        await twin.CallAsync(workflow.Signal());
        await workflow.InspectAsync();
        await twin.CallAsync(workflow.SignalWithStart());
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task A_run_is_terminated_while_its_task_is_in_hand() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        var task = await workflow.PollAsync();
        await twin.CallAsync(workflow.Signal());
        await twin.CallAsync(workflow.Terminate());
        await twin.CallAsync(Complete(task, Finish()));
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task A_run_times_out() => CompareAsync(async twin =>
    {
        foreach (var isOfRun in (bool[])[true, false])
        {
            var workflow = new TwinWorkflow(twin, $"timeout-{isOfRun}");
            await workflow.StartAsync(
                isOfRun ? r => r.WorkflowRunTimeout = Lasting(0.3) : r => r.WorkflowExecutionTimeout = Lasting(0.3));
            await workflow.EventAsync(EventType.WorkflowExecutionTimedOut);
            await workflow.InspectAsync();
        }
    });

    [ServerFact]
    public Task Each_build_of_the_worker_leaves_a_reset_point_and_a_build_id() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        var tasks = new[] { ("1.0", Marker()), ("1.1", Timer()), ("1.0", ContinueAsNew()), ("1.1", Marker()), ("2.0", Finish()) };
        foreach (var (build, command) in tasks)
        {
            await twin.CallAsync(workflow.Signal());
#pragma warning disable CS0612 // The field is deprecated, but SDKs fill it in.
            await twin.CallAsync(
                Complete(await workflow.PollAsync(), command).With(r => r.WorkerVersionStamp = new() { BuildId = build }));
#pragma warning restore CS0612
            await workflow.InspectAsync();
        }
    });
}
