using Temporalio.Api.ErrorDetails.V1;

namespace Sostenuto.Tests.Workflows;

public sealed class StartTests : ServerTest
{
    private Task<WorkflowHandle<Collector, List<string>>> StartAsync(Action<WorkflowOptions> adjust = null)
    {
        var options = Options();
        adjust?.Invoke(options);
        return Client.StartWorkflowAsync((Collector w) => w.RunAsync(), options);
    }

    [ServerFact]
    public async Task A_repeated_request_gets_the_same_run_even_after_a_restart()
    {
        var request = Manual.Start();
        var first = await Service.StartWorkflowExecutionAsync(request);
        await RestartAsync();
        Assert.Equal(first, await Service.StartWorkflowExecutionAsync(request));

        request.RequestId = "another";
        var refusal = await RefusedAsync(
            Code.AlreadyExists, "already running", () => Service.StartWorkflowExecutionAsync(request));
        Assert.Equal(
            first.RunId,
            Assert.Single(refusal.GrpcStatus.Value.Details).Unpack<WorkflowExecutionAlreadyStartedFailure>().RunId);
    }

    [ServerFact]
    public async Task Of_many_simultaneous_starts_exactly_one_wins()
    {
        var outcomes = await Task.WhenAll(
            Enumerable.Range(0, 30).Select(_ => Record.ExceptionAsync(() => StartAsync()).AsTask()));
        Assert.Single(outcomes, outcome => outcome is null);
        Assert.Equal(29, outcomes.Count(outcome => outcome is WorkflowAlreadyStartedException));
    }

    [ServerFact]
    public async Task The_conflict_policy_uses_or_replaces_an_open_run()
    {
        var first = await StartAsync();
        Assert.Equal(
            first.ResultRunId,
            (await StartAsync(o => o.IdConflictPolicy = WorkflowIdConflictPolicy.UseExisting)).ResultRunId);

        var second = await StartAsync(o => o.IdConflictPolicy = WorkflowIdConflictPolicy.TerminateExisting);
        await first.FailureAsync<TerminatedFailureException>();
        var current = await Client.GetWorkflowHandle("workflow").DescribeAsync();
        Assert.Equal((second.ResultRunId, WorkflowExecutionStatus.Running), (current.RunId, current.Status));
    }

    [ServerFact]
    public async Task The_reuse_policy_governs_a_closed_run()
    {
        RunWorker<Collector>();
        await (await StartAsync()).TerminateAsync();
        await Assert.ThrowsAsync<WorkflowAlreadyStartedException>(
            () => StartAsync(o => o.IdReusePolicy = WorkflowIdReusePolicy.RejectDuplicate));

        var second = await StartAsync(o => o.IdReusePolicy = WorkflowIdReusePolicy.AllowDuplicateFailedOnly);
        await second.SignalAsync(w => w.FinishAsync());
        await second.GetResultAsync();
        await Assert.ThrowsAsync<WorkflowAlreadyStartedException>(
            () => StartAsync(o => o.IdReusePolicy = WorkflowIdReusePolicy.AllowDuplicateFailedOnly));
        Assert.NotEqual(second.ResultRunId, (await StartAsync()).ResultRunId);
    }

    [ServerFact]
    public async Task A_delayed_start_waits_for_its_time()
    {
        RunWorker<Collector>();
        var workflow = await StartAsync(o => o.StartDelay = TimeSpan.FromHours(1));
        await workflow.SignalAsync(w => w.FinishAsync());
        Assert.DoesNotContain(EventType.WorkflowTaskScheduled, await workflow.EventTypesAsync());

        Clock.Advance(TimeSpan.FromHours(1));
        await workflow.GetResultAsync();
        var description = await workflow.DescribeAsync();
        Assert.Equal(TimeSpan.FromHours(1), description.ExecutionTime - description.StartTime);
    }

    [ServerFact]
    public async Task An_eager_start_runs_its_first_task_on_the_starters_worker()
    {
        RunWorker<Collector>(client: Client);
        var workflow = await StartAsync(o => o.RequestEagerStart = true);
        await workflow.EventAsync(EventType.WorkflowTaskCompleted);
        var started = await workflow.EventAsync(EventType.WorkflowExecutionStarted);
        Assert.True(started.WorkflowExecutionStartedEventAttributes.EagerExecutionAccepted);
    }

    [ServerFact]
    public async Task A_repeated_eager_start_gets_its_task_again()
    {
        using var grpc = new RawGrpc(Address);
        var request = Manual.Start();
        var task = await grpc.StartEagerlyAsync(request);
        Assert.Equal(3, task.History.Events.Count);
        Assert.Equal(task, await grpc.StartEagerlyAsync(request));

        await Manual.CompleteAsync(task);
        Assert.Null(await grpc.StartEagerlyAsync(request));
    }

    [ServerFact]
    public async Task Signal_with_start_starts_once_and_signals_each_time()
    {
        RunWorker<Collector>();
        var first = await StartAsync(o => o.SignalWithStart((Collector w) => w.AddAsync("a")));
        var second = await StartAsync(o => o.SignalWithStart((Collector w) => w.AddAsync("b")));
        Assert.Equal(first.ResultRunId, second.ResultRunId);
        await second.SignalAsync(w => w.FinishAsync());
        Assert.Equal(["a", "b"], await first.GetResultAsync());
    }

    [ServerFact]
    public async Task Options_that_would_be_ignored_are_refused()
    {
        var start = new StartWorkflowExecutionRequest(Manual.Start()) { OnConflictOptions = new() { AttachLinks = true } };
        await RefusedAsync(Code.Unimplemented, "on_conflict_options", () => Service.StartWorkflowExecutionAsync(start));
        await RefusedAsync(Code.InvalidArgument, "cron_schedule", () => StartAsync(o => o.CronSchedule = "* * *"));
        await RefusedAsync(
            Code.InvalidArgument,
            "retry_policy.backoff_coefficient",
            () => StartAsync(o => o.RetryPolicy = new() { BackoffCoefficient = 0.5f }));
    }

    [ServerFact]
    public async Task Names_are_only_ever_text()
    {
        const string Id = "'; DROP TABLE runs; -- \"\n\u001b[31m %00 注文 🎹";
        await Client.StartWorkflowAsync(Id, [], new(Id, Id));
        await RestartAsync();
        var task = await new ManualWorker(Client, Id).PollAsync();
        Assert.Equal((Id, Id), (task.WorkflowExecution.WorkflowId, task.WorkflowType.Name));
        await RefusedAsync(Code.NotFound, $"{Id}!", () => Client.GetWorkflowHandle($"{Id}!").DescribeAsync());
    }
}
