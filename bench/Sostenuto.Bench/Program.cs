using Sostenuto.Bench.Cluster;
using Sostenuto.Bench.FlowControl;
using Sostenuto.Bench.Replication;
using Sostenuto.Bench.Retries;
using Sostenuto.Bench.Web;

var benchmarks = new Dictionary<string, Func<Task>>
{
    ["limiter"] = LimiterCost.RunAsync,
    ["rates"] = MeasuredRates.RunAsync,
    ["flood"] = NamespaceFlood.RunAsync,
    ["fairness"] = TenantOvertaking.RunAsync,
    ["pollers"] = () => PollerScaling.RunAsync(plotFile: args.ElementAtOrDefault(1) ?? "pollers.svg"),
    ["outage"] = Outage.RunAsync,
    ["takeover"] = Takeover.RunAsync,
    ["rolling"] = RollingRestart.RunAsync,
    ["replication"] = ReplicationLag.RunAsync,
    ["console"] = LongHistory.RunAsync,
};

if (args is [NamespaceFlood.FlooderCommand, var address]) return await NamespaceFlood.FloodAsync(address);
if (args is not [var name, ..] || !benchmarks.TryGetValue(name, out var run))
{
    Console.Error.WriteLine($"Name a benchmark: {string.Join(", ", benchmarks.Keys)}.");
    return 2;
}

await run();
return Environment.ExitCode;
