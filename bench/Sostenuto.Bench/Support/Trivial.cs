using Temporalio.Workflows;

namespace Sostenuto.Bench.Support;

[Workflow]
public sealed class Trivial
{
    [WorkflowRun]
    public Task RunAsync() => Task.CompletedTask;
}
