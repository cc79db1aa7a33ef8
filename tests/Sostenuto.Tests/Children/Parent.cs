using Policy = Temporalio.Workflows.ParentClosePolicy;

namespace Sostenuto.Tests.Children;

/// <summary>Starts an <see cref="Account"/> as its child, and then does with it as it is told.</summary>
[Workflow]
public sealed class Parent
{
    private bool _leaving;

    [WorkflowRun]
    public async Task<string> RunAsync(string plan, Policy policy)
    {
        try
        {
            var child = await Workflow.StartChildWorkflowAsync(
                (Account a) => a.RunAsync(1), new() { Id = "child", ParentClosePolicy = policy, RunTimeout = Seconds(60) });
            if (plan is "leave" or "renew")
            {
                await Workflow.WaitConditionAsync(() => _leaving);
                return plan == "leave" ? "left" : throw Workflow.CreateContinueAsNewException("Collector", []);
            }

            if (plan == "drive")
            {
                await Task.WhenAll(Enumerable.Range(1, 20).Select(tip => child.SignalAsync(a => a.TipAsync(tip))));
                await child.SignalAsync(a => a.EndAsync("close"));
            }

            if (plan == "cancel") await Workflow.GetExternalWorkflowHandle("child").CancelAsync();
            if (plan == "stranger") await Workflow.GetExternalWorkflowHandle("nobody").SignalAsync("Tip", [1]);
            return $"{await child.GetResultAsync()}";
        }
        catch (FailureException failure)
        {
            return (failure.InnerException ?? failure).GetType().Name;
        }
    }

    [WorkflowSignal]
    public Task LeaveAsync() => Task.FromResult(_leaving = true);
}

[Workflow]
public sealed class Tree
{
    /// <summary>Returns how many workflows the tree has.</summary>
    [WorkflowRun]
    public async Task<int> RunAsync(int[] widths) => 1 + (await Task.WhenAll(
        Enumerable.Range(0, widths.FirstOrDefault())
            .Select(_ => Workflow.ExecuteChildWorkflowAsync((Tree tree) => tree.RunAsync(widths.Skip(1).ToArray()))))).Sum();
}
