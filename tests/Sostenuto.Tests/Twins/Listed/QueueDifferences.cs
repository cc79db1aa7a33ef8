using Sostenuto.Tests.Twins.Harness;

namespace Sostenuto.Tests.Twins.Listed;

internal static class QueueDifferences
{
    public static readonly Difference RequestRates = new(
        "Request rates",
        "2,400 a second by default, with a burst of twice that for a namespace",
        "No limit by default. A burst is one second's worth, unless `frontend.namespaceBurstRatio` is set.");

    public static readonly Difference NamespaceRateInCluster = new(
        "`frontend.namespaceRPS` and its relatives in a cluster",
        "Hold for each node",
        "Hold for all nodes together, as `frontend.globalNamespaceRPS` does");

    public static readonly Difference TaskQueueRates = new(
        "Workers ask for different task queue rates",
        "The latest holds",
        "The lowest of the last minute holds");

    public static readonly Difference Priorities = new(
        "Priorities and fairness",
        "The number of priorities is a setting, and fairness must be switched on",
        "Five priorities. Fairness is always on.");

    public static readonly Difference PollerScaling = new(
        "A poller scaling decision",
        "One more or one fewer",
        "Any number, from [Cadence's formula](flow-control.md#poller-autoscaling)",
        Covers: mismatch => mismatch.Path.StartsWith("poller_scaling_decision", StringComparison.Ordinal));

    public static readonly Difference StickyShutdown = new(
        "A worker shuts down with tasks in its sticky queue",
        "They time out",
        "They move to the normal queue at once");

    public static readonly Difference EmptyQueueConfig = new(
        "`DescribeTaskQueue` is asked for a configuration that was never set",
        "Leaves it out",
        "Gives an empty one");

    public static readonly Difference EffectiveRate = new(
        "`DescribeTaskQueue` of a queue without a rate limit",
        "Gives the server's own cap as the effective limit",
        "Gives no effective limit, because there is no cap",
        Covers: mismatch =>
            mismatch is { Field: "DescribeTaskQueueResponse.effective_rate_limit", Sostenuto: Mismatch.Unset });

    public static readonly Difference ReservedQueue = new(
        "A task queue's name begins with `/_sys/`",
        "Refused",
        "Accepted");
}
