using Temporalio.Activities;
using Temporalio.Workflows;

namespace Sostenuto.Bench.Replication;

[Workflow]
public sealed class Doubling
{
    [Activity]
    public static int Twice(int number) => 2 * number;

    [WorkflowRun]
    public Task<int> RunAsync(int number) =>
        Workflow.ExecuteActivityAsync(() => Twice(number), new() { StartToCloseTimeout = TimeSpan.FromMinutes(1) });
}
