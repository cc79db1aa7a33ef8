using Temporalio.Converters;

namespace Sostenuto.Tests.Chains;

/// <summary>A caller who has missed the reply sends its request again, and the workflow has continued as new meanwhile.</summary>
[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class RepeatedRequestTests : ServerTest
{
    private WorkflowHandle<Account> Current => Client.GetWorkflowHandle<Account>("workflow");

    [ServerFact]
    public async Task A_signal_takes_effect_once_through_several_runs_and_a_restart()
    {
        await StartAsync();
        var tip = new SignalWorkflowExecutionRequest
        {
            Namespace = "default",
            WorkflowExecution = new() { WorkflowId = "workflow" },
            SignalName = "Tip",
            Input = new() { Payloads_ = { DataConverter.Default.PayloadConverter.ToPayload(5) } },
            RequestId = "tip",
        };
        await Service.SignalWorkflowExecutionAsync(tip);
        await RenewAsync();
        await RenewAsync();
        await StopWorkersAsync();
        await AllowShortRunsAsync();
        RunWorker<Account>();

        await Service.SignalWorkflowExecutionAsync(tip);
        await Service.SignalWithStartWorkflowExecutionAsync(new()
        {
            Namespace = "default",
            WorkflowId = "workflow",
            WorkflowType = new() { Name = "Account" },
            TaskQueue = new() { Name = Queue },
            SignalName = tip.SignalName,
            SignalInput = tip.Input,
            RequestId = tip.RequestId,
        });
        Assert.Equal(5, await Current.QueryAsync(a => a.Balance()));

        await Service.SignalWorkflowExecutionAsync(new(tip) { RequestId = "another tip" });
        Assert.Equal(10, await Current.QueryAsync(a => a.Balance()));

        // A caller who names the new run means that run to have the signal.
        tip.WorkflowExecution.RunId = (await Current.DescribeAsync()).RunId;
        await Service.SignalWorkflowExecutionAsync(tip);
        Assert.Equal(15, await Current.QueryAsync(a => a.Balance()));
    }

    [ServerFact]
    public async Task An_update_takes_effect_once_and_answers_as_it_did_the_first_time()
    {
        await StartAsync();
        await Current.ExecuteUpdateAsync(a => a.DepositAsync(5), new("five"));
        await RenewAsync();
        await Current.ExecuteUpdateAsync(a => a.DepositAsync(1), new("one"));

        Assert.Equal(5, await Current.ExecuteUpdateAsync(a => a.DepositAsync(5), new("five")));
        Assert.Equal(5, await Current.GetUpdateHandle<int>("five").GetResultAsync());
        var start = WithStartWorkflowOperation.Create(
            (Account a) => a.RunAsync(0), new("workflow", Queue) { IdConflictPolicy = WorkflowIdConflictPolicy.UseExisting });
        Assert.Equal(5, await Client.ExecuteUpdateWithStartWorkflowAsync((Account a) => a.DepositAsync(5), new("five", start)));
        Assert.Equal(6, await Current.QueryAsync(a => a.Balance()));
    }

    [ServerFact]
    public async Task A_new_chain_under_the_same_workflow_id_takes_the_update_again()
    {
        await StartAsync();
        await Current.ExecuteUpdateAsync(a => a.DepositAsync(5), new("five"));
        await RenewAsync();
        await Current.TerminateAsync();
        await Client.StartWorkflowAsync((Account a) => a.RunAsync(100), Options());

        Assert.Equal(105, await Current.ExecuteUpdateAsync(a => a.DepositAsync(5), new("five")));
    }

    private async Task StartAsync()
    {
        await AllowShortRunsAsync();
        RunWorker<Account>();
        await Client.StartWorkflowAsync((Account a) => a.RunAsync(0), Options());
    }

    private async Task RenewAsync()
    {
        var run = Client.GetWorkflowHandle<Account>("workflow", (await Current.DescribeAsync()).RunId);
        await run.SignalAsync(a => a.EndAsync("renew"));
        await run.EventAsync(EventType.WorkflowExecutionContinuedAsNew);
    }
}
