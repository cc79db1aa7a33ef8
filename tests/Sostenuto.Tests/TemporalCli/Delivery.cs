namespace Sostenuto.Tests.TemporalCli;

/// <summary>Waits for the activity "ship", which only an operator can end: the worker fails it or leaves it open.</summary>
[Workflow]
public sealed class Delivery
{
    [Activity]
    public static string Ship(bool fails) =>
        throw (fails ? new ApplicationFailureException("The van is away.") : (Exception)new CompleteAsyncException());

    [WorkflowRun]
    public Task<string> RunAsync(bool fails) => Workflow.ExecuteActivityAsync(
        () => Ship(fails),
        new()
        {
            ActivityId = "ship",
            StartToCloseTimeout = TimeSpan.FromMinutes(5),
            RetryPolicy = new() { InitialInterval = TimeSpan.FromHours(1), MaximumAttempts = fails ? 5 : 1 },
        });
}
