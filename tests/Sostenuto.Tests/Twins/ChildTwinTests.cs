using Sostenuto.Tests.Twins.Harness;
using Sostenuto.Tests.Twins.Listed;
using Temporalio.Api.Command.V1;
using static Sostenuto.Tests.Twins.Harness.TwinCommands;
using static Sostenuto.Tests.Twins.Harness.TwinWorkflow;
using ParentClosePolicy = Temporalio.Api.Enums.V1.ParentClosePolicy;

namespace Sostenuto.Tests.Twins;

public sealed class ChildTwinTests(TwinServers servers) : TwinTest(servers)
{
    [ServerFact]
    public Task Children_end_in_every_way() => CompareAsync(async twin =>
    {
        Func<TwinWorkflow, Task>[] endings =
        [
            child => child.RunTaskAsync([Finish()]),
            child => child.RunTaskAsync([Fail()]),
            child => child.RunTaskAsync([Canceled()]),
            child => twin.CallAsync(child.Terminate()),
            async child =>
            {
                await child.RunTaskAsync([ContinueAsNew()]);
                await child.RunTaskAsync([Finish()]);
            },
        ];
        foreach (var (index, end) in endings.Index())
        {
            var (parent, child) = await StartFamilyAsync(twin, twin.Case = $"case-{index}");
            await parent.InspectAsync();
            await end(child);
            await parent.RunTaskAsync([Finish()]);
            await child.InspectAsync();
        }
    });

    [ServerFact]
    public Task A_child_with_options_and_one_whose_id_is_taken() => CompareAsync(async twin =>
    {
        var (parent, child) = await StartFamilyAsync(twin, "options", c =>
        {
            (c.WorkflowExecutionTimeout, c.WorkflowTaskTimeout, c.RetryPolicy) =
                (Lasting(3600), Lasting(500), new() { MaximumAttempts = 2 });
            (c.Memo, c.Header) = (new() { Fields = { ["note"] = Json("1") } }, new() { Fields = { ["trace"] = Json("2") } });
        });
        await child.InspectAsync();
        await twin.CallAsync(parent.Signal());
        await parent.RunTaskAsync([Child(child)]);
        await parent.PollAsync();
    });

    [ServerFact]
    public Task A_closing_parent_applies_its_close_policies() => CompareAsync(async twin =>
    {
        var (terminating, terminated) = await StartFamilyAsync(twin, "terminate");
        var (canceling, canceled) =
            await StartFamilyAsync(twin, "cancel", c => c.ParentClosePolicy = ParentClosePolicy.RequestCancel);
        await twin.CallAsync(terminating.Terminate());
        await twin.CallAsync(canceling.Terminate());
        await terminated.EventAsync(EventType.WorkflowExecutionTerminated);
        await canceled.EventAsync(EventType.WorkflowExecutionCancelRequested);
        await terminated.InspectAsync();
        await canceled.InspectAsync();
        await terminating.InspectAsync();
    });

    [ServerFact]
    public Task A_workflow_signals_and_cancels_others() => CompareAsync(async twin =>
    {
        var (sender, target, missing) =
            (new TwinWorkflow(twin, "sender"), new TwinWorkflow(twin, "target"), new TwinWorkflow(twin, "missing"));
        await sender.StartAsync();
        await target.StartAsync();
        Command[] commands =
            [SignalExternal(target), CancelExternal(target), SignalExternal(missing), CancelExternal(missing), Finish()];
        foreach (var command in commands)
        {
            await sender.RunTaskAsync([command]);
        }

        await target.InspectAsync();
        await target.RunTaskAsync([SignalExternal(target)]);
        await twin.DiffersAsync(RunDifferences.SignalAtClose, () => target.PollAsync());
    });

    [ServerFact]
    public Task A_parent_is_reset_to_after_it_started_a_child() => CompareAsync(async twin =>
    {
        var (parent, child) = await StartFamilyAsync(twin, "kept");
        await twin.CallAsync(parent.Reset(9));
        await parent.RunTaskAsync([]);
        await child.RunTaskAsync([Finish()]);
        await parent.PollAsync();
    });

    [ServerFact]
    public Task A_parent_is_reset_to_before_it_started_a_child() => CompareAsync(async twin =>
    {
        var (parent, child) = await StartFamilyAsync(twin, "dropped");
        await twin.CallAsync(parent.Reset(4));
        await parent.RunTaskAsync([Child(child)]);
        await twin.DiffersAsync(ResetDifferences.ChildrenAfterResetPoint, () => parent.PollAsync());
    });

    private static async Task<(TwinWorkflow Parent, TwinWorkflow Child)> StartFamilyAsync(
        Twin twin, string name, Action<StartChildWorkflowExecutionCommandAttributes> options = null)
    {
        var (parent, child) = (new TwinWorkflow(twin, $"{name}-parent"), new TwinWorkflow(twin, $"{name}-child"));
        await parent.StartAsync();
        await parent.RunTaskAsync([Child(child, options)]);
        await parent.RunTaskAsync([]);
        await child.EventAsync(EventType.WorkflowTaskScheduled);
        return (parent, child);
    }
}
