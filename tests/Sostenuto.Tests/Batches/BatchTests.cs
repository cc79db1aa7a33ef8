using Temporalio.Api.Common.V1;
using Temporalio.Common;

namespace Sostenuto.Tests.Batches;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class BatchTests : ServerTest
{
    private const string Running = "ExecutionStatus = 'Running'";

    private static StartBatchOperationRequest Job =>
        new() { Namespace = "default", JobId = "job", Reason = "why", VisibilityQuery = Running };

    private Task<WorkflowHandle[]> StartAsync(int count) =>
        Task.WhenAll(Enumerable.Range(0, count).Select(i => Manual.StartAsync($"{i}")));

    private Task<DescribeBatchOperationResponse> DescribeAsync() =>
        Service.DescribeBatchOperationAsync(new() { Namespace = "default", JobId = "job" });

    /// <summary>Returns the total, and how many of those succeeded and failed.</summary>
    private async Task<(long, long, long)> FinishAsync(StartBatchOperationRequest request = null)
    {
        if (request is not null) await Service.StartBatchOperationAsync(request);
        await UntilAsync(async () => (await DescribeAsync()).State == BatchOperationState.Completed);
        var done = await DescribeAsync();
        return (done.TotalOperationCount, done.CompleteOperationCount, done.FailureOperationCount);
    }

    [ServerFact]
    public async Task It_terminates_every_match_although_each_then_leaves_the_query()
    {
        await StartAsync(250);
        Assert.Equal((250, 250, 0), await FinishAsync(new(Job) { TerminationOperation = new() { Identity = "me" } }));
        Assert.Equal(250, await CountAsync("ExecutionStatus = 'Terminated'"));
        await RefusedAsync(
            Code.AlreadyExists, "job", () => Service.StartBatchOperationAsync(new(Job) { DeletionOperation = new() }));
    }

    [ServerFact]
    public async Task Closed_matches_are_targets_only_of_an_operation_that_can_change_them()
    {
        await (await StartAsync(3))[0].TerminateAsync();
        var all = new StartBatchOperationRequest(Job) { VisibilityQuery = "WorkflowId = '0' OR WorkflowId > '0'" };
        Assert.Equal((2, 2, 0), await FinishAsync(new(all) { TerminationOperation = new() }));
        await RefusedAsync(Code.NotFound, "already ended", () =>
            Service.StopBatchOperationAsync(new() { Namespace = "default", JobId = "job", Reason = "too late" }));

        await Service.StartBatchOperationAsync(new(all) { JobId = "deletion", DeletionOperation = new() });
        await UntilAsync(async () => await CountAsync("") == 0);
    }

    [ServerFact]
    public async Task A_filter_on_a_text_terminates_only_the_ticket_that_it_names()
    {
        await Client.OperatorService.AddSearchAttributesAsync(
            new() { Namespace = "default", SearchAttributes = { ["Ticket"] = IndexedValueType.Text } });
        foreach (var ticket in new[] { "ticket-17", "ticket-18", "17-ticket" })
        {
            var attributes = new SearchAttributeCollection.Builder().Set(SearchAttributeKey.CreateText("Ticket"), ticket);
            await Client.StartWorkflowAsync(
                "Job", [], new(ticket, Queue) { TypedSearchAttributes = attributes.ToSearchAttributeCollection() });
        }

        var job = new StartBatchOperationRequest(Job) { VisibilityQuery = "Ticket = 'ticket-17'", TerminationOperation = new() };
        Assert.Equal((1, 1, 0), await FinishAsync(job));
        Assert.Equal(["ticket-17"], await ListAsync("ExecutionStatus = 'Terminated'"));
    }

    [ServerFact]
    public async Task A_paced_one_goes_on_after_a_restart_and_signals_each_run_once()
    {
        var workflows = await StartAsync(10);
        await Service.StartBatchOperationAsync(
            new(Job) { SignalOperation = new() { Signal = "poke" }, MaxOperationsPerSecond = 4 });
        foreach (var done in new[] { 4, 8 })
        {
            await UntilAsync(async () => (await DescribeAsync()).CompleteOperationCount == done);
            await RestartAsync(downtime: Seconds(1));
        }

        Assert.Equal((10, 10, 0), await FinishAsync());
        foreach (var workflow in workflows) Assert.Single(await workflow.EventTypesAsync(), EventType.WorkflowExecutionSignaled);
    }

    [ServerFact]
    public async Task The_namespaces_rate_for_batches_caps_the_one_in_the_request()
    {
        Configure("worker.batcherRPS: 2");
        await StartAsync(5);
        await Service.StartBatchOperationAsync(new(Job) { TerminationOperation = new(), MaxOperationsPerSecond = 50 });
        foreach (var done in new[] { 2, 4 })
        {
            await UntilAsync(async () => (await DescribeAsync()).CompleteOperationCount >= done);
            Assert.Equal(5 - done, await CountAsync(Running));
            Clock.Advance(Seconds(1));
        }

        Assert.Equal((5, 5, 0), await FinishAsync());
    }

    [ServerFact]
    public async Task A_stopped_one_leaves_the_rest_alone_and_is_forgotten_after_the_retention()
    {
        await StartAsync(5);
        await Service.StartBatchOperationAsync(new(Job) { DeletionOperation = new(), MaxOperationsPerSecond = 2 });
        await UntilAsync(async () => (await DescribeAsync()).CompleteOperationCount == 2);
        await Service.StopBatchOperationAsync(new() { Namespace = "default", JobId = "job", Reason = "enough" });
        Task<ListBatchOperationsResponse> ListJobsAsync() => Service.ListBatchOperationsAsync(new() { Namespace = "default" });
        Assert.Equal(BatchOperationState.Failed, Assert.Single((await ListJobsAsync()).OperationInfo).State);

        Clock.Advance(TimeSpan.FromDays(3));
        await UntilAsync(async () => (await ListJobsAsync()).OperationInfo.Count == 0);
        Assert.Equal(3, await CountAsync(""));
    }

    [ServerFact]
    public async Task It_resets_each_workflow_once_and_counts_those_that_it_cannot()
    {
        await StartAsync(120);
        await Manual.StartAsync("has had no task", delay: Seconds(60));
        var reset =
            new StartBatchOperationRequest(Job) { ResetOperation = new() { Options = new() { FirstWorkflowTask = new() } } };
        Assert.Equal(1, (await FinishAsync(reset)).Item3);
        Assert.Equal((121, 120), (await CountAsync(Running), await CountAsync("ExecutionStatus = 'Terminated'")));
    }

    [ServerFact]
    public async Task It_cancels_the_runs_that_are_named()
    {
        var workflows = await StartAsync(2);
        var cancel = new StartBatchOperationRequest(Job) { VisibilityQuery = "", CancellationOperation = new() };
        cancel.TargetExecutions.Add(new Execution { BusinessId = "1" });
        Assert.Equal((1, 1, 0), await FinishAsync(cancel));
        Assert.False((await workflows[0].DescribeFullyAsync()).WorkflowExtendedInfo.CancelRequested);
        Assert.True((await workflows[1].DescribeFullyAsync()).WorkflowExtendedInfo.CancelRequested);
    }

    [ServerTheory]
    [InlineData("unpause")]
    [InlineData("reset")]
    [InlineData("options")]
    public async Task It_acts_on_activities(string operation)
    {
        var workflow = await Manual.StartWithAsync("workflow", ManualWorker.Activity());
        await Service.PauseActivityAsync(
            new() { Namespace = "default", Execution = new() { WorkflowId = "workflow" }, Type = "Work" });
        await FinishAsync(operation switch
        {
            "unpause" => new(Job) { UnpauseActivitiesOperation = new() { Type = "Work" } },
            "reset" => new(Job) { ResetActivitiesOperation = new() { MatchAll = true } },
            _ => new(Job)
            {
                UpdateActivityOptionsOperation = new()
                {
                    MatchAll = true,
                    ActivityOptions = new() { RetryPolicy = new() { MaximumAttempts = 7 } },
                    UpdateMask = new() { Paths = { "retry_policy.maximum_attempts" } },
                },
            },
        });

        var activity = await workflow.PendingActivityAsync();
        Assert.Equal(operation == "options" ? (true, 7) : (false, 0), (activity.Paused, activity.MaximumAttempts));
    }

    [ServerFact]
    public async Task A_bad_request_is_refused_with_its_cause()
    {
        Task StartJobAsync(StartBatchOperationRequest request) => Service.StartBatchOperationAsync(request);
        await RefusedAsync(Code.InvalidArgument, "operation is not set", () => StartJobAsync(Job));
        await RefusedAsync(
            Code.InvalidArgument,
            "visibility_query",
            () => StartJobAsync(new(Job) { VisibilityQuery = " ", DeletionOperation = new() }));
        await RefusedAsync(
            Code.InvalidArgument,
            "Nope",
            () => StartJobAsync(new(Job) { VisibilityQuery = "Nope = 1", DeletionOperation = new() }));
        await RefusedAsync(Code.InvalidArgument, "'colour'", () => StartJobAsync(new(Job)
        {
            UpdateActivityOptionsOperation =
                new() { MatchAll = true, ActivityOptions = new(), UpdateMask = new() { Paths = { "colour" } } },
        }));
        await RefusedAsync(Code.NotFound, "batch operation not found", DescribeAsync);
    }

    [ServerFact]
    public async Task A_damaged_run_counts_as_failed_and_holds_up_no_other()
    {
        ExpectsErrorsInLog = true;
        await StartAsync(3);
        await RestartAsync();
        Store.Run($"UPDATE runs SET head = {Store.Database.Literal(0xFF)} WHERE workflow_id = '1'");
        Assert.Equal((3, 2, 1), await FinishAsync(new(Job) { TerminationOperation = new() }));
    }
}
