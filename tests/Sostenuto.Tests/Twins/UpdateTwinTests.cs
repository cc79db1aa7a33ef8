using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinUpdates;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;
using Operation = Temporalio.Api.WorkflowService.V1.ExecuteMultiOperationRequest.Types.Operation;
using Stage = Temporalio.Api.Enums.V1.UpdateWorkflowExecutionLifecycleStage;

namespace Sostenuto.Tests.Twins;

public sealed class UpdateTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task An_update_is_accepted_completed_and_sent_again() => CompareAsync(async twin =>
    {
        var workflow = await IdleAsync(twin);
        var update = workflow.Update("first", Stage.Accepted);
        var call = twin.QuietlyAsync(update);
        var task = await workflow.PollAsync();
        await workflow.InspectAsync();
        await twin.CallAsync(Complete(task).Answering(Accept(task)));
        twin.Record("The accepted update", await call);
        await twin.CallAsync(PollUpdate(workflow, "first"));
        await twin.CallAsync(workflow.Signal());
        await twin.CallAsync(Complete(await workflow.PollAsync(), Finish()).Answering(Respond("first")));
        await twin.CallAsync(PollUpdate(workflow, "first"));
        await twin.CallAsync(PollUpdate(workflow, "unknown"));
        await twin.CallAsync(update);
        await twin.CallAsync(workflow.Update("late", Stage.Completed));
        await workflow.InspectAsync();
    });

    [ServerFact]
    public Task A_rejected_update_leaves_no_event() => CompareAsync(async twin =>
    {
        var workflow = await IdleAsync(twin);
        var call = twin.QuietlyAsync(workflow.Update("first", Stage.Completed));
        var task = await workflow.PollAsync();
        await twin.CallAsync(Complete(task).Answering(Reject(task)));
        twin.Record("The rejected update", await call);
        await workflow.InspectAsync();
        await twin.DiffersAsync(RunDifferences.RejectedUpdatePoll, () => twin.CallAsync(PollUpdate(workflow, "first")));
        await twin.DiffersAsync(RunDifferences.UpdateAdmitted, () => twin.CallAsync(workflow.Update("second", Stage.Admitted)));
    });

    [ServerFact]
    public Task A_run_closes_before_its_updates_end() => CompareAsync(async twin =>
    {
        var workflow = await IdleAsync(twin);
        var accepted = twin.QuietlyAsync(workflow.Update("accepted", Stage.Completed));
        var task = await workflow.PollAsync();
        await twin.CallAsync(Complete(task).Answering(Accept(task)));
        var waiting = twin.QuietlyAsync(workflow.Update("waiting", Stage.Completed));
        await twin.CallAsync(Complete(await workflow.PollAsync(), Finish()));
        twin.Record("The accepted update", await accepted);
        twin.Record("The waiting update", await waiting);
    });

    [ServerFact]
    public Task An_update_ends_a_start_delay_and_a_cron_wait() => CompareAsync(async twin =>
    {
        Action<StartWorkflowExecutionRequest>[] delays =
            [r => r.WorkflowStartDelay = Lasting(3600), r => r.CronSchedule = "@every 1h"];
        foreach (var (index, delay) in delays.Index())
        {
            var workflow = new TwinWorkflow(twin, twin.Case = $"case-{index}");
            await workflow.StartAsync(delay);
            var call = twin.QuietlyAsync(workflow.Update("first", Stage.Completed));
            var task = await workflow.PollAsync();
            await twin.CallAsync(Complete(task).Answering(Accept(task), Respond("first")));
            twin.Record("The update", await call);
            await workflow.InspectAsync();
        }
    });

    [ServerFact]
    public Task Update_with_start() => CompareAsync(async twin =>
    {
        var workflow = new TwinWorkflow(twin);
        var call = twin.QuietlyAsync(UpdateWithStart("first", WorkflowIdConflictPolicy.Fail));
        var task = await workflow.PollAsync();
        await twin.CallAsync(Complete(task).Answering(Accept(task), Respond("first")));
        twin.Record("The new run", await call);
        await twin.CallAsync(UpdateWithStart("second", WorkflowIdConflictPolicy.Fail));
        await twin.CallAsync(UpdateWithStart("first", WorkflowIdConflictPolicy.UseExisting));
        await twin.CallAsync(
            UpdateWithStart("third", default).With(r => r.Operations[0].StartWorkflow.CronSchedule = "@every 1h"));
        await twin.CallAsync(UpdateWithStart("third", default).With(r => r.Operations[1].UpdateWorkflow.Request.Input = null));
        await twin.CallAsync(UpdateWithStart("third", default).With(r => r.Operations.RemoveAt(1)));
        await workflow.InspectAsync();

        ExecuteMultiOperationRequest UpdateWithStart(string id, WorkflowIdConflictPolicy policy) => new()
        {
            Operations =
            {
                new Operation
                {
                    StartWorkflow = workflow.Start(r => (r.Namespace, r.WorkflowIdConflictPolicy) = (twin.Namespace, policy)),
                },
                new Operation { UpdateWorkflow = workflow.Update(id, Stage.Completed).With(r => r.Namespace = twin.Namespace) },
            },
        };
    });

    [ServerFact]
    public Task A_reset_reapplies_signals_and_updates() => CompareAsync(async twin =>
    {
        var workflow = await IdleAsync(twin);
        var call = twin.QuietlyAsync(workflow.Update("first", Stage.Completed));
        var task = await workflow.PollAsync();
        await twin.CallAsync(Complete(task).Answering(Accept(task), Respond("first")));
        await call;
        await twin.CallAsync(workflow.Signal());
        await twin.CallAsync(workflow.Reset(4));
        await workflow.PollAsync();
    });

    private static PollWorkflowExecutionUpdateRequest PollUpdate(TwinWorkflow workflow, string id) =>
        new() { UpdateRef = new() { WorkflowExecution = workflow.Execution, UpdateId = id } };

    private static async Task<TwinWorkflow> IdleAsync(Twin twin)
    {
        var workflow = new TwinWorkflow(twin);
        await workflow.StartAsync();
        await workflow.RunTaskAsync([]);
        return workflow;
    }
}
