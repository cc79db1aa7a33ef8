namespace Sostenuto.Tests.Faults.Load;

/// <summary>Has only its timer to wake it, and says that it is awake without anyone having to ask the server.</summary>
[Workflow]
public sealed class Sleeper
{
    [WorkflowRun]
    public async Task RunAsync(string value, int milliseconds)
    {
        await Workflow.DelayAsync(milliseconds);
        await Workflow.ExecuteActivityAsync((Journal journal) => journal.RecordWaking(value), new()
        {
            StartToCloseTimeout = Ledger.TaskTimeout,
            RetryPolicy = new() { InitialInterval = Seconds(0.1), BackoffCoefficient = 1 },
        });
    }
}
