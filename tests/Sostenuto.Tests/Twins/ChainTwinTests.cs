using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;

namespace Sostenuto.Tests.Twins;

public sealed class ChainTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task A_workflow_continues_as_new() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        var first = await workflow.StartAsync(r =>
        {
            (r.WorkflowExecutionTimeout, r.WorkflowRunTimeout) = (Lasting(7200), Lasting(3600));
            (r.Memo, r.RetryPolicy) = (new() { Fields = { ["note"] = Json("1") } }, new() { MaximumAttempts = 2 });
        });
        await workflow.RunTaskAsync([Timer(), ContinueAsNew()]);
        await workflow.InspectAsync(first);
        await workflow.RunTaskAsync([ContinueAsNew(c =>
        {
            (c.WorkflowType, c.WorkflowTaskTimeout, c.WorkflowRunTimeout) =
                (new() { Name = "Other" }, Lasting(500), Lasting(9000));
            (c.RetryPolicy, c.Memo) = (new() { MaximumAttempts = 5 }, new() { Fields = { ["other"] = Json("2") } });
        })]);
        await workflow.InspectAsync();
        await twin.CallAsync(workflow.Terminate().With(r => r.FirstExecutionRunId = Guid.NewGuid().ToString()));
        await twin.CallAsync(workflow.Terminate().With(r => r.FirstExecutionRunId = first));
    });

    [ServerFact]
    public Task A_failed_workflow_is_retried_until_its_attempts_are_spent() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        var first =
            await workflow.StartAsync(r => r.RetryPolicy = new() { InitialInterval = Lasting(0.05), MaximumAttempts = 2 });
        await workflow.RunTaskAsync([Fail()]);
        await workflow.RunTaskAsync([Fail()]);
        await workflow.InspectAsync(first);
        await workflow.InspectAsync();
        await workflow.StartAsync(r => r.RetryPolicy = new() { MaximumAttempts = 2 });
        await workflow.RunTaskAsync([Fail(isFinal: true)]);
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task A_cron_workflow_hands_its_result_and_its_failure_to_the_next_run() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync(r => r.CronSchedule = "@every 1s");
        foreach (var ending in new[] { Finish(), Fail(), Canceled() })
        {
            var task = await workflow.PollAsync();
            await twin.CallAsync(Complete(task, ending));
            await workflow.InspectAsync(task.WorkflowExecution.RunId);
        }
    });

    [ServerFact]
    public Task A_signal_that_is_sent_again_after_continue_as_new() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        var signal = workflow.Signal();
        await workflow.StartAsync();
        await twin.CallAsync(signal);
        await workflow.RunTaskAsync([ContinueAsNew()]);
        await twin.CallAsync(signal);
        await twin.DiffersAsync(RunDifferences.RepeatAfterContinueAsNew, () => twin.CallAsync(workflow.History()));
    });

    [ServerFact]
    public Task A_run_continues_as_new_during_its_start_delay() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync(r => r.WorkflowStartDelay = Lasting(3600));
        await twin.CallAsync(workflow.SignalWithStart());
        await workflow.RunTaskAsync([ContinueAsNew()]);
        await twin.DiffersAsync(RunDifferences.ContinueInStartDelay, () => workflow.InspectAsync());
    });
}
