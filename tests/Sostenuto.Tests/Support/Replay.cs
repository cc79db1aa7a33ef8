using Temporalio.Common;
using Temporalio.Worker;

namespace Sostenuto.Tests.Support;

internal static class Replay
{
    public static async Task AllAsync(IEnumerable<WorkflowHistory> histories, params WorkflowDefinition[] workflows)
    {
        var options = new WorkflowReplayerOptions { DebugMode = true, DisableWorkflowTracingEventListener = true };
        foreach (var workflow in workflows) options.AddWorkflow(workflow);
        var all = histories.ToList();
        var results = await new WorkflowReplayer(options).ReplayWorkflowsAsync(all);
        Assert.Equal(all.Count, results.Count());
        Assert.All(results, result => Assert.Null(result.ReplayFailure));
    }
}
