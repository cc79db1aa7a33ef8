using System.Collections.Concurrent;
using System.Text;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Sostenuto.Tests.Telemetry;

public sealed class OtlpTests
{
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
}
