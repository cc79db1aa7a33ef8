using System.Diagnostics.Metrics;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;
using Sostenuto.Engine;
using Sostenuto.Engine.Autoscaling;
using Sostenuto.Engine.Telemetry;

namespace Sostenuto.Cli.Telemetry;

/// <summary>Takes the server's metrics and traces to whoever has asked for them. If nobody has, nothing is set up.</summary>
internal sealed class Exporters : IDisposable
{
    private readonly Meter _process = new(Instruments.Name);
    private readonly ExportFaults? _faults;
    private MeterProvider? _metrics;
    private TracerProvider? _traces;

    /// <exception cref="StartupException">One of OpenTelemetry's variables is malformed.</exception>
    public Exporters(bool servesPrometheus, ILogger logger)
    {
        var (traces, metrics) = (Otlp.For("TRACES"), Otlp.For("METRICS"));
        _faults = (traces ?? metrics) is null ? null : new(logger);
        try
        {
            ExportTraces(traces);
            if (metrics is not null || servesPrometheus) ExportMetrics(metrics, servesPrometheus);
        }
        catch (Exception failure) when (failure
            is ArgumentException or FormatException or IOException or InvalidOperationException or CryptographicException)
        {
            throw new StartupException($"An OTEL_ variable will not do: {failure.Message.ReplaceLineEndings(" ")}", failure);
        }
    }

    public void UsePrometheus(IApplicationBuilder app) =>
        app.UseOpenTelemetryPrometheusScrapingEndpoint(_metrics, predicate: null, "/metrics", null, optionsName: null);

    /// <summary>Sends what has gathered.</summary>
    public void Dispose()
    {
        _traces?.Dispose();
        _metrics?.Dispose();
        _process.Dispose();
        _faults?.Dispose();
    }

    // The variables come last, so that they win.
    private static ResourceBuilder Resource() =>
        ResourceBuilder.CreateEmpty().AddService("sostenuto").AddTelemetrySdk().AddEnvironmentVariableDetector();

    private void ExportTraces(Action<OtlpExporterOptions>? traces)
    {
        if (traces is not null)
        {
            _traces = Sdk.CreateTracerProviderBuilder()
                .SetResourceBuilder(Resource()).AddSource(Instruments.Name).AddOtlpExporter(traces).Build();
        }
    }

    private void ExportMetrics(Action<OtlpExporterOptions>? pushes, bool servesPrometheus)
    {
        _process.CreateObservableGauge("sostenuto.process.memory", () => Environment.WorkingSet, "By", "Resident memory.");
        _process.CreateObservableCounter(
            "sostenuto.process.cpu", () => Environment.CpuUsage.TotalTime.TotalSeconds, "s", "Processor time.");
        var metrics = Sdk.CreateMeterProviderBuilder()
            .SetResourceBuilder(Resource())
            .AddMeter(Instruments.Name)
            .AddView(PollerAutoscaler.QuotaGauge, MetricStreamConfiguration.Drop);
        if (pushes is not null) metrics.AddOtlpExporter(pushes);
        if (servesPrometheus)
        {
            metrics.AddPrometheusExporter(page => (page.ScopeInfoEnabled, page.TargetInfoEnabled) = (false, false));
        }

        _metrics = metrics.Build();
    }
}
