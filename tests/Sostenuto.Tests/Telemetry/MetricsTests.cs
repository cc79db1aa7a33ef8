using System.Text.Json;
using System.Text.RegularExpressions;

namespace Sostenuto.Tests.Telemetry;

public sealed class MetricsTests
{
    private static async Task<string> ScrapeAsync(ChildProcess server)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        return await http.GetStringAsync((await server.LineAsync("metrics are at")).Split(' ')[^1]);
    }

    private static List<string> Matches(string text, string pattern) =>
        [.. Regex.Matches(text, pattern, RegexOptions.Multiline).Select(match => match.Groups[1].Value).Distinct()];

    /// <summary>The labels of each name that has a series.</summary>
    private static Dictionary<string, List<string>> Series(string page) =>
        Regex.Matches(page, @"^(\w+)(\{.*\})? ", RegexOptions.Multiline)
            .GroupBy(line => line.Groups[1].Value, line => line.Groups[2].Value)
            .ToDictionary(same => same.Key, same => Matches(string.Concat(same), @"[{,](\w+)="""));

    private static IEnumerable<(string Query, string Legend)> DashboardQueries()
    {
        var dashboard =
            JsonElement.Parse(File.ReadAllText(Path.Combine(Programs.Repository, "deploy", "grafana-dashboard.json")));
        return dashboard.GetProperty("panels").EnumerateArray()
            .Where(panel => $"{panel.GetProperty("type")}" != "row")
            .SelectMany(panel => panel.GetProperty("targets").EnumerateArray())
            .Select(target => ($"{target.GetProperty("expr")}", $"{target.GetProperty("legendFormat")}"))
            .Append(($"{dashboard.GetProperty("templating").GetProperty("list")[1].GetProperty("query")}", ""));
    }

    /// <summary>Does once each thing that has a metric.</summary>
    private static async Task ExerciseAsync(TemporalClient client, string otherCluster)
    {
        await client.OperatorService.AddOrUpdateRemoteClusterAsync(new() { FrontendAddress = otherCluster });
        var worker = new ManualWorker(client, "queue");
        await worker.StartAsync();
        await worker.FailAsync(await worker.PollAsync());
        await worker.CompleteAsync(await worker.PollAsync(), ManualWorker.Activity());
        await worker.CompleteActivityAsync((await worker.PollActivityAsync()).TaskToken);
        await worker.CompleteAsync(await worker.PollAsync(), ManualWorker.Timer(Seconds(0.01)));
        await worker.CompleteAsync(await worker.PollAsync(), ManualWorker.Finish());
        await RefusedAsync(Code.NotFound, "not found", () => client.GetWorkflowHandle("missing").TerminateAsync());
        await new ManualWorker(client, "unattended").StartAsync("waits");
    }

    [ServerFact]
    public async Task The_metrics_count_what_happened_and_are_those_that_the_docs_and_the_dashboard_name()
    {
        await using var other = await SostenutoTestServer.StartAsync();
        using var server = await Programs.ServeAsync(
            "start-dev", "-p", "0", "--metrics-port", "0", "--cluster-name", "east", "--initial-failover-version", "2");
        await ExerciseAsync(await TemporalClient.ConnectAsync(new(await server.AddressAsync())), other.Address);

        // A gauge that the database answers slowly comes with a later scrape.
        var page = "";
        await UntilAsync(async () => (page = await ScrapeAsync(server)).Contains("_backlog{") && page.Contains("_lag_tasks{"));
        Assert.All(
            [
                """sostenuto_workflows_started_total{namespace="default"} 2""",
                """sostenuto_workflows_closed_total{namespace="default",status="Completed"} 1""",
                """sostenuto_workflow_tasks_failed_total{namespace="default"} 1""",
                """sostenuto_activity_attempts_total{namespace="default",outcome="succeeded"} 1""",
                """sostenuto_task_queue_backlog{namespace="default",task_kind="workflow",task_queue="unattended"} 1""",
                """sostenuto_rpc_calls_total{method="TerminateWorkflowExecution",namespace="default",status="NotFound"} 1""",
            ],
            line => Assert.Contains(line, page.Split('\n')));

        var series = Series(page);
        var real = Matches(page, @"^# TYPE (\w+)").Select(name =>
            $"{name}: {string.Join(' ', (series.GetValueOrDefault(name) ?? series[$"{name}_count"]).Order())}");
        var documented = DocPages.TableRows("telemetry.md")
            .Where(row => row[0].StartsWith("`sostenuto_", StringComparison.Ordinal))
            .Select(row => $"{row[0].Trim('`')}: {string.Join(' ', Matches(row[1], @"`(\w+)`").Order())}");
        Assert.Equal(real.Order(), documented.Order());

        Assert.All(DashboardQueries(), panel =>
        {
            var metric = Assert.Single(Matches(panel.Query, @"(sostenuto_\w+)"));
            var labels = Matches(panel.Query, @"(\w+)(?:=~|!=|=)""")
                .Concat(Matches(panel.Query, @"by \(([^)]*)\)").SelectMany(list => list.Split(", ")))
                .Concat(Matches(panel.Legend, @"\{\{(\w+)"));
            Assert.Empty(labels.Except([.. Assert.Contains(metric, series), "instance"]));
        });
    }
}
