using Temporalio.Converters;

namespace Sostenuto.Tests.Support;

/// <summary>Returns one more than the run before it did.</summary>
[Workflow]
public sealed class Counter
{
    [WorkflowRun]
    public Task<int> RunAsync() =>
        Task.FromResult(1 + (Workflow.Info.LastResult?.Select(Workflow.PayloadConverter.ToValue<int>).FirstOrDefault() ?? 0));
}
