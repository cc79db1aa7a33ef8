using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Sostenuto.Engine.Telemetry;

namespace Sostenuto.Tests.Telemetry;

public sealed class TelemetryTests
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

    [ServerFact]
    public async Task A_reading_that_is_slower_than_every_scrape_still_arrives()
    {
        using var turns = new SemaphoreSlim(0);
        var sampled = new Sampled<int>(ReadAsync, freshness: TimeSpan.Zero) { LongestWait = TimeSpan.Zero };
        Assert.Empty(sampled.Read());

        turns.Release();
        await UntilAsync(() => sampled.Read() is [7]);
        Assert.Equal([7], sampled.Read());

        async Task<List<int>> ReadAsync()
        {
            await turns.WaitAsync();
            return [7];
        }
    }

    [Fact]
    public void A_label_keeps_its_first_values_and_lumps_the_rest()
    {
        var label = new BoundedLabel("queue", mostValues: 2);
        Assert.Equal(
            ["a", "b\\u000a", "_other", "a", "_other"], ((string[])["a", "b\n", "c", "a", "d"]).Select(v => label.Of(v).Value));
    }

    [ServerTheory]
    [InlineData("http/protobuf", "/v1/traces", "/v1/metrics")]
    [InlineData("grpc", "TraceService/Export", "MetricsService/Export")]
    public async Task Traces_and_metrics_go_where_the_standard_variables_say(string protocol, string traces, string metrics)
    {
        var received = new ConcurrentQueue<(string Path, string Body)>();
        await using var collector = await LoopbackWeb.StartAsync(
            async http =>
            {
                using var body = new StreamReader(http.Request.Body, Encoding.Latin1);
                received.Enqueue((http.Request.Path, await body.ReadToEndAsync()));
                http.Response.Headers["grpc-status"] = "0";
            },
            protocol == "grpc" ? HttpProtocols.Http2 : HttpProtocols.Http1);
        var cli = new CommandLine(
            ("OTEL_EXPORTER_OTLP_ENDPOINT", collector.Urls.Single()),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", protocol),
            ("OTEL_SERVICE_NAME", "engine-room"),
            ("OTEL_BSP_SCHEDULE_DELAY", "100"),
            ("OTEL_METRIC_EXPORT_INTERVAL", "200"));
        using var server = cli.Start("server", "start-dev", "-p", "0", "--headless");
        var traceId = "sixteen bytes id";
        var parent = $"00-{Convert.ToHexStringLower(Encoding.ASCII.GetBytes(traceId))}-0123456789abcdef-01";
        var client = await TemporalClient.ConnectAsync(
            new(await server.AddressAsync()) { RpcMetadata = new Dictionary<string, string> { ["traceparent"] = parent } });

        await new ManualWorker(client, "queue").StartAsync();

        await UntilAsync(() => Has(traces, "engine-room", traceId, "WorkflowService/StartWorkflowExecution", "commit"));
        await UntilAsync(() => Has(metrics, "engine-room", "sostenuto.workflows.started"));
        Assert.Equal(0, await server.TerminateAsync());

        bool Has(string path, params string[] texts) => texts.All(text =>
            received.Any(request => request.Path.EndsWith(path, StringComparison.Ordinal) && request.Body.Contains(text)));
    }

    [ServerTheory]
    [InlineData("OTEL_EXPORTER_OTLP_ENDPOINT", "127.0.0.1:4317", "OTEL_EXPORTER_OTLP_ENDPOINT must be a URL")]
    [InlineData("OTEL_METRIC_EXPORT_INTERVAL", "0", "An OTEL_ variable will not do")]
    public Task A_malformed_variable_stops_the_start(string name, string value, string cause) =>
        new CommandLine(("OTEL_EXPORTER_OTLP_ENDPOINT", $"http://{Ports.Loopback()}"), (name, value))
            .FailsAsync(cause, "server", "start-dev", "-p", "0");

    [ServerFact]
    public async Task A_collector_that_cannot_be_reached_is_reported()
    {
        using var server = new CommandLine(
                ("OTEL_EXPORTER_OTLP_METRICS_ENDPOINT", $"http://{Ports.Loopback()}"), ("OTEL_METRIC_EXPORT_INTERVAL", "100"))
            .Start("server", "start-dev", "-p", "0", "--headless");
        await UntilAsync(() => server.Errors.Contains("Telemetry could not be sent"));
        Assert.Single(server.Errors.Split('\n'));
    }

    [ServerFact]
    public async Task With_json_logs_every_line_of_standard_error_is_json()
    {
        using var server = await Programs.ServeAsync("start-dev", "-p", "0", "--log-format", "json", "--color", "never");
        await CommandLine.For(await server.AddressAsync())
            .SucceedsAsync("key", "create", "--name", "a", "--permission", "b:read");
        Assert.Equal(0, await server.TerminateAsync());

        Assert.Equal(
            ["these flags have no effect on this server: --color", "API key a was created."],
            server.Errors.Split('\n').Select(line => $"{JsonElement.Parse(line).GetProperty("Message")}"));
    }
}
