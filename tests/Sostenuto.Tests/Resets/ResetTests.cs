using Temporalio.Api.Workflow.V1;
using Temporalio.Converters;

namespace Sostenuto.Tests.Resets;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class ResetTests : ServerTest
{
    private WorkflowHandle<Account> Current => Client.GetWorkflowHandle<Account>("workflow");

    /// <summary>Leaves a balance of 11: 1 by a signal, and 10 by an update.</summary>
    private async Task<ResetWorkflowExecutionRequest> PrepareAsync()
    {
        await AllowShortRunsAsync();
        RunWorker<Account>();
        var first = await Client.StartWorkflowAsync((Account a) => a.RunAsync(0), Options());
        await first.EventAsync(EventType.WorkflowTaskCompleted);
        await first.SignalAsync(a => a.TipAsync(1));
        await first.ExecuteUpdateAsync(a => a.DepositAsync(10), new("ten"));
        return new()
        {
            Namespace = "default",
            WorkflowExecution = new() { WorkflowId = "workflow", RunId = first.ResultRunId },
            WorkflowTaskFinishEventId = 4,
            RequestId = "reset",
            Reason = "A bug was fixed.",
        };
    }

    [ServerTheory]
    [InlineData(ResetReapplyExcludeType.Nexus, 11)]
    [InlineData(ResetReapplyExcludeType.Signal, 10)]
    [InlineData(ResetReapplyExcludeType.Update, 1)]
    public async Task Signals_and_updates_are_reapplied_unless_excluded(ResetReapplyExcludeType excluded, int balance)
    {
        var reset = await PrepareAsync();
        reset.ResetReapplyExcludeTypes.Add(excluded);
        var runId = (await Service.ResetWorkflowExecutionAsync(reset)).RunId;

        Assert.Equal(runId, (await Service.ResetWorkflowExecutionAsync(reset)).RunId);
        Assert.Equal(balance, await Current.QueryAsync(a => a.Balance()));
        var old =
            await Service.DescribeWorkflowExecutionAsync(new() { Namespace = "default", Execution = reset.WorkflowExecution });
        Assert.Equal(WorkflowExecutionStatus.Terminated, old.WorkflowExecutionInfo.Status);
        Assert.Equal(runId, old.WorkflowExtendedInfo.ResetRunId);
    }

    [ServerFact]
    public async Task A_reset_gathers_what_the_later_runs_were_sent_and_can_add_a_signal()
    {
        var reset = await PrepareAsync();
        await Current.SignalAsync(a => a.EndAsync("renew"));
        await UntilAsync(async () => await CountAsync("") == 2);
        await Current.SignalAsync(a => a.TipAsync(100));
        await Current.ExecuteUpdateAsync(a => a.DepositAsync(1_000));
        var close = DataConverter.Default.PayloadConverter.ToPayload("close");
        reset.PostResetOperations.Add(
            new PostResetOperation { SignalWorkflow = new() { SignalName = "End", Input = new() { Payloads_ = { close } } } });

        await Service.ResetWorkflowExecutionAsync(reset);
        Assert.Equal(1_111, await Current.GetResultAsync<int>());
        Assert.Equal(11, await Current.GetUpdateHandle<int>("ten").GetResultAsync() % 100);
    }

    [ServerFact]
    public async Task A_bad_point_is_refused_and_the_run_goes_on()
    {
        var reset = await PrepareAsync();
        reset.WorkflowTaskFinishEventId = 5;
        await RefusedAsync(
            Code.InvalidArgument, "workflow_task_finish_event_id 5", () => Service.ResetWorkflowExecutionAsync(reset));
        Assert.Equal(12, await Current.ExecuteUpdateAsync(a => a.DepositAsync(1)));
    }
}
