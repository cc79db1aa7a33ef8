using Sostenuto.Retries;
using Temporalio.Common;
using Temporalio.Workflows;

namespace Orders;

public sealed record Order(string Id, string Item, decimal Price);

[Workflow]
public sealed class OrderWorkflow
{
    // A real shop would take Payment as it is. This one is impatient, and it invites you to kill it: a step that is cut off
    // costs an attempt, and the bank here uses up all of Payment's three.
    private static readonly RetryPolicy Payment =
        RetryPolicies.Payment with { InitialInterval = TimeSpan.FromMilliseconds(500), MaximumAttempts = 10 };

    [WorkflowRun]
    public async Task<string> RunAsync(Order order)
    {
        await Workflow.ExecuteActivityAsync((OrderActivities shop) => shop.Reserve(order), Options(RetryPolicies.Database));
        var receipt = await Workflow.ExecuteActivityAsync((OrderActivities shop) => shop.Charge(order), Options(Payment));

        var coolingOff = TimeSpan.FromSeconds(4);
        await Workflow.ExecuteActivityAsync((OrderActivities shop) => shop.Confirm(coolingOff), Options(RetryPolicies.Messaging));
        await Workflow.DelayAsync(coolingOff);

        var parcel = await Workflow.ExecuteActivityAsync(
            (OrderActivities shop) => shop.Ship(order), Options(RetryPolicies.ApiCall));
        return $"{order.Id} was paid with {receipt} and shipped as {parcel}.";
    }

    private static ActivityOptions Options(RetryPolicy policy) => new()
    {
        // This is also how long it takes to notice that a step was cut off by a crash.
        StartToCloseTimeout = TimeSpan.FromSeconds(5),
        RetryPolicy = policy,
    };
}
