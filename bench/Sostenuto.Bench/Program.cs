using System.CommandLine;
using Sostenuto.Bench.Cluster;
using Sostenuto.Bench.FlowControl;
using Sostenuto.Bench.Replication;
using Sostenuto.Bench.Retries;
using Sostenuto.Bench.Targets;
using Sostenuto.Bench.Targets.Rates;
using Sostenuto.Bench.Web;

// Some benchmarks run this program again, as a process of its own.
if (args is [NamespaceFlood.FlooderCommand, var address]) return await NamespaceFlood.FloodAsync(address);
if (args is [StorelessServer.Command]) return await StorelessServer.ServeAsync();

var plotFile = new Argument<string>("plot") { Description = "Where the plot goes.", DefaultValueFactory = _ => "pollers.svg" };
var pollers = Benchmark(
    "pollers", "Autoscaled and fixed pollers.", line => PollerScaling.RunAsync(line.GetRequiredValue(plotFile)));
pollers.Add(plotFile);

var root = new RootCommand("Sostenuto's benchmarks.")
{
    TargetsCommand.Create(),
    Benchmark("limiter", "The cost of a rate limit.", _ => LimiterCost.RunAsync()),
    Benchmark("rates", "How exact the limits are.", _ => MeasuredRates.RunAsync()),
    Benchmark("flood", "One namespace floods.", _ => NamespaceFlood.RunAsync()),
    Benchmark("fairness", "One tenant overtakes another.", _ => TenantOvertaking.RunAsync()),
    pollers,
    Benchmark("outage", "A service is down.", _ => Outage.RunAsync()),
    Benchmark("takeover", "A node crashes.", _ => Takeover.RunAsync()),
    Benchmark("rolling", "A rolling restart.", _ => RollingRestart.RunAsync()),
    Benchmark("replication", "The lag of a standby, and failovers.", _ => ReplicationLag.RunAsync()),
    Benchmark("console", "The web console on a long history.", _ => LongHistory.RunAsync()),
};

// Ctrl+C ends the process at once, and janitors clean up after it.
var parsed = root.Parse(args);
var exitCode = await parsed.InvokeAsync(new() { ProcessTerminationTimeout = null });
return parsed.Errors.Count > 0 ? 2 : exitCode;

static Command Benchmark(string name, string description, Func<ParseResult, Task> run)
{
    var command = new Command(name, description);
    command.SetAction(async line =>
    {
        await run(line);
        return Environment.ExitCode;
    });
    return command;
}
