using Temporalio.Workflows;

namespace Orders;

public sealed record Order(string Id, string Item, decimal Price);

[Workflow]
public sealed class OrderWorkflow
{
    private static readonly ActivityOptions Options = new()
    {
        // This is also how long a step that was cut off by a crash waits to be tried again.
        StartToCloseTimeout = TimeSpan.FromSeconds(5),
        RetryPolicy = new() { InitialInterval = TimeSpan.FromMilliseconds(500), BackoffCoefficient = 2, MaximumAttempts = 10 },
    };

    [WorkflowRun]
    public async Task<string> RunAsync(Order order)
    {
        await Workflow.ExecuteActivityAsync((OrderActivities shop) => shop.Reserve(order), Options);
        var receipt = await Workflow.ExecuteActivityAsync((OrderActivities shop) => shop.Charge(order), Options);

        var coolingOff = TimeSpan.FromSeconds(4);
        await Workflow.ExecuteActivityAsync((OrderActivities shop) => shop.Confirm(coolingOff), Options);
        await Workflow.DelayAsync(coolingOff);

        var parcel = await Workflow.ExecuteActivityAsync((OrderActivities shop) => shop.Ship(order), Options);
        return $"{order.Id} was paid with {receipt} and shipped as {parcel}.";
    }
}
