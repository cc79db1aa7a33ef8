using Temporalio.Api.Command.V1;
using Policy = Temporalio.Api.Enums.V1.ParentClosePolicy;

namespace Sostenuto.Tests.Resets;

[UsuallyOn(Deployments.Sqlite | Deployments.ThreeNodes)]
public sealed class ResetChildrenTests : ServerTest
{
    private WorkflowHandle Parent => Client.GetWorkflowHandle("parent");

    [ServerFact]
    public async Task Children_from_after_the_reset_point_get_their_close_policy_and_can_be_started_again()
    {
        await Manual.StartWithAsync("parent", Child("kept", Policy.Terminate));
        await Manual.CompleteAsync(
            await Manual.PollAsync(),
            Child("terminated", Policy.Terminate), Child("canceled", Policy.RequestCancel), Child("abandoned", Policy.Abandon));
        var point = await Parent.EventAsync(EventType.WorkflowTaskCompleted, nth: 2);
        await Parent.EventAsync(EventType.ChildWorkflowExecutionStarted, nth: 4);
        var first = Client.GetWorkflowHandle("terminated", (await Client.GetWorkflowHandle("terminated").DescribeAsync()).RunId);

        await Service.ResetWorkflowExecutionAsync(new()
        {
            Namespace = "default",
            WorkflowExecution = new() { WorkflowId = "parent" },
            WorkflowTaskFinishEventId = point.EventId,
            RequestId = "reset",
        });
        await Manual.CompleteAsync(await Manual.PollAsync(), Child("terminated", Policy.Terminate));

        var again = await Parent.EventAsync(EventType.ChildWorkflowExecutionStarted, nth: 2);
        Assert.NotEqual(first.RunId, again.ChildWorkflowExecutionStartedEventAttributes.WorkflowExecution.RunId);
        Assert.Equal(WorkflowExecutionStatus.Terminated, await first.StatusAsync());
        await Client.GetWorkflowHandle("canceled").EventAsync(EventType.WorkflowExecutionCancelRequested);
        Assert.Equal(
            ["abandoned", "canceled", "kept", "parent", "terminated"], (await ListAsync("ExecutionStatus = 'Running'")).Order());
    }

    private static Command Child(string id, Policy policy) => new()
    {
        CommandType = CommandType.StartChildWorkflowExecution,
        StartChildWorkflowExecutionCommandAttributes = new()
        {
            WorkflowId = id,
            WorkflowType = new() { Name = "Manual" },
            TaskQueue = new() { Name = "children" },
            ParentClosePolicy = policy,
        },
    };
}
