using Sostenuto.Core.Runs;
using Sostenuto.Engine.Storage;
using Temporalio.Api.Command.V1;
using Policy = Temporalio.Workflows.ParentClosePolicy;

namespace Sostenuto.Tests.Children;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class ChildTests : ServerTest
{
    private WorkflowHandle<Account> Child => Client.GetWorkflowHandle<Account>("child");

    private async Task<WorkflowHandle<Parent, string>> StartAsync(
        string plan, Policy policy = Policy.Terminate, bool awaitsChild = true)
    {
        RunWorker<Parent>(worker => worker.AddWorkflow<Account>().AddWorkflow<Collector>());
        var parent = await Client.StartWorkflowAsync((Parent p) => p.RunAsync(plan, policy), Options());
        if (awaitsChild) await parent.EventAsync(EventType.ChildWorkflowExecutionStarted);
        return parent;
    }

    [ServerFact]
    public async Task A_child_gets_its_parents_signals_in_order_and_returns_its_result()
    {
        var parent = await StartAsync("drive");
        Assert.Equal("211", await parent.GetResultAsync());

        var signals = (await Child.FetchHistoryAsync()).Events.Select(e => e.WorkflowExecutionSignaledEventAttributes)
            .Where(signal => signal?.SignalName == "Tip").ToList();
        Assert.Equal(Enumerable.Range(1, 20).Select(i => $"{i}"), signals.Select(s => s.Input.Payloads_[0].Data.ToStringUtf8()));
        Assert.Equal("workflow", signals[0].ExternalWorkflowExecution.WorkflowId);
        Assert.Equal(["child"], await ListAsync("ParentWorkflowId = 'workflow'"));
    }

    [ServerTheory]
    [InlineData("cancel", nameof(CanceledFailureException))]
    [InlineData("terminate", nameof(TerminatedFailureException))]
    [InlineData("delete", nameof(TerminatedFailureException))]
    [InlineData("time out", nameof(TimeoutFailureException))]
    [InlineData("stranger", nameof(ApplicationFailureException))]
    public async Task The_parent_hears_how_it_went(string plan, string heard)
    {
        var parent = await StartAsync(plan);
        if (plan == "terminate") await Child.TerminateAsync();
        if (plan == "delete")
        {
            await Service.DeleteWorkflowExecutionAsync(
                new() { Namespace = "default", WorkflowExecution = new() { WorkflowId = "child" } });
        }

        if (plan == "time out")
        {
            await Child.EventAsync(EventType.WorkflowTaskCompleted);
            await parent.EventAsync(EventType.WorkflowTaskCompleted, 2);
            Clock.Advance(Seconds(60));
        }

        Assert.Equal(heard, await parent.GetResultAsync());
    }

    [ServerFact]
    public async Task A_child_whose_id_is_taken_does_not_start()
    {
        await Client.StartWorkflowAsync((Collector c) => c.RunAsync(), Options("child"));
        var parent = await StartAsync("wait", awaitsChild: false);
        Assert.Equal(nameof(WorkflowAlreadyStartedException), await parent.GetResultAsync());
        Assert.Equal(WorkflowExecutionStatus.Running, await Child.StatusAsync());
    }

    [ServerTheory]
    [InlineData("leave", Policy.Terminate, WorkflowExecutionStatus.Terminated)]
    [InlineData("renew", Policy.Terminate, WorkflowExecutionStatus.Terminated)]
    [InlineData("leave", Policy.RequestCancel, WorkflowExecutionStatus.Canceled)]
    [InlineData("leave", Policy.Abandon, WorkflowExecutionStatus.Running)]
    public async Task The_close_policy_follows_the_child_to_its_latest_run(
        string plan, Policy policy, WorkflowExecutionStatus status)
    {
        await AllowShortRunsAsync();
        var parent = await StartAsync(plan, policy);
        await Child.SignalAsync(a => a.EndAsync("renew"));
        await UntilAsync(async () => await CountAsync("WorkflowId = 'child'") == 2);
        Assert.Equal("child", Assert.Single((await parent.DescribeFullyAsync()).PendingChildren).WorkflowId);

        await parent.SignalAsync(p => p.LeaveAsync());
        await UntilAsync(async () => await CountAsync("WorkflowType = 'Parent' AND CloseTime IS NOT NULL") == 1);
        await UntilAsync(() => Store.Number($"SELECT count(*) FROM run_parts WHERE kind = {PartKind.Letter:D}") == 0);
        await UntilAsync(async () => await Child.StatusAsync() == status);
    }

    [ServerFact]
    public async Task Only_the_last_run_of_a_child_reports()
    {
        await AllowShortRunsAsync();
        var parent = await StartAsync("wait");
        await Child.SignalAsync(a => a.EndAsync("renew"));
        await UntilAsync(async () => await CountAsync("WorkflowId = 'child'") == 2);
        await Child.ExecuteUpdateAsync(a => a.DepositAsync(4));
        await Child.SignalAsync(a => a.EndAsync("close"));
        Assert.Equal("5", await parent.GetResultAsync());
    }

    [ServerFact]
    public async Task A_reset_parent_keeps_its_child_and_learns_what_it_missed()
    {
        var first = await StartAsync("wait");
        var point = (await first.EventAsync(EventType.WorkflowTaskCompleted, 2)).EventId;
        async Task<string> ResetAsync() => (await Service.ResetWorkflowExecutionAsync(new()
        {
            Namespace = "default",
            WorkflowExecution = new() { WorkflowId = "workflow", RunId = first.ResultRunId },
            WorkflowTaskFinishEventId = point,
        })).RunId;

        var second = await ResetAsync();
        await Child.SignalAsync(a => a.EndAsync("close"));
        Assert.Equal("1", await Client.GetWorkflowHandle("workflow", second).GetResultAsync<string>());

        // The first run never heard of the outcome, so the third has to ask the child.
        Assert.Equal("1", await Client.GetWorkflowHandle("workflow", await ResetAsync()).GetResultAsync<string>());
        Assert.Equal(1, await CountAsync("WorkflowId = 'child'"));
    }

    [ServerFact]
    public async Task A_wide_and_deep_tree_finishes_and_knows_its_root()
    {
        RunWorker<Tree>();
        int[] widths = [150, 2];
        Assert.Equal(451, await Client.ExecuteWorkflowAsync((Tree tree) => tree.RunAsync(widths), Options()));
        Assert.Equal(451, await CountAsync("RootWorkflowId = 'workflow' AND ExecutionStatus = 'Completed'"));
    }

    [ServerFact(On = Deployments.Sqlite | Deployments.Postgres)]
    public async Task A_signal_that_is_sent_again_after_its_target_continued_as_new_arrives_once()
    {
        ExpectsErrorsInLog = true;
        await Manual.StartAsync("target");
        var (continued, testEnded) = (new TaskCompletionSource(), TestContext.Current.CancellationToken);
        Store.BeforeCommit = steps =>
        {
            if (!steps.Any(step => step.Workflow.WorkflowId == "sender" && step.Runs[0].Parts.Any(part => part.Data is null)))
            {
                return;
            }

            // A node of a cluster takes the sender's shard again, and would find the signal to send before the clock has moved.
            Store.DuringWakeupRead = () => continued.Task.WaitAsync(testEnded);
            Store.BeforeCommit = null;
            throw new StoreUnavailableException("The test failed the commit of the receipt.");
        };
        var signal = new SignalExternalWorkflowExecutionCommandAttributes
        {
            Execution = new() { WorkflowId = "target" },
            SignalName = "s",
        };
        var sender =
            await Manual.StartWithAsync("sender", new Command { SignalExternalWorkflowExecutionCommandAttributes = signal });
        await UntilAsync(() => Store.BeforeCommit is null);

        var task = await Manual.PollAsync();
        Assert.Single(task.History.Events, e => e.EventType == EventType.WorkflowExecutionSignaled);
        await Manual.CompleteAsync(task, new Command { ContinueAsNewWorkflowExecutionCommandAttributes = new() });
        continued.SetResult();
        await Clock.AdvanceUntilAsync(
            Seconds(1), async () => (await sender.EventTypesAsync()).Contains(EventType.ExternalWorkflowExecutionSignaled));
        Assert.DoesNotContain(EventType.WorkflowExecutionSignaled, await Client.GetWorkflowHandle("target").EventTypesAsync());
    }
}
