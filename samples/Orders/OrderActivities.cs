using Sostenuto.Retries;
using Temporalio.Activities;
using Temporalio.Exceptions;

namespace Orders;

/// <summary>The steps that touch the outside world. Here they only print.</summary>
public sealed class OrderActivities
{
    [Activity]
    public void Reserve(Order order) => Console.WriteLine($"Reserved {order.Item}.");

    [Activity]
    public string Charge(Order order)
    {
        // No retry can mend this, so there is none. A bank that does not answer is worth another try.
        if (order.Price <= 0) throw Failures.InvalidInput($"Cannot charge {order.Price}.");

        var attempt = ActivityExecutionContext.Current.Info.Attempt;
        if (attempt < 3)
        {
            Console.WriteLine($"Payment attempt {attempt} failed: the bank did not answer. The server will retry it.");
            throw new ApplicationFailureException("The bank did not answer.");
        }

        Console.WriteLine($"Payment attempt {attempt} succeeded: charged {order.Price}.");
        return $"receipt-{attempt}";
    }

    [Activity]
    public void Confirm(TimeSpan coolingOff) =>
        Console.WriteLine($"Confirmed. Waiting {coolingOff.TotalSeconds} seconds on a durable timer before shipping.");

    [Activity]
    public string Ship(Order order)
    {
        Console.WriteLine($"Shipped {order.Item}.");
        return "parcel-7";
    }
}
