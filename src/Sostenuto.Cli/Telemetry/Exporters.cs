using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Builder;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;
using Sostenuto.Engine.Autoscaling;
using Sostenuto.Engine.Telemetry;

namespace Sostenuto.Cli.Telemetry;

/// <summary>Takes the server's metrics and traces to whoever has asked for them. If nobody has, nothing is set up.</summary>
internal sealed class Exporters : IDisposable
{
    private readonly Meter _process = new(Instruments.Name);
    private readonly MeterProvider? _metrics;
    private readonly TracerProvider? _traces;

    public Exporters(bool servesPrometheus)
    {
        if (Otlp.For("TRACES") is { } traces)
        {
            _traces = Sdk.CreateTracerProviderBuilder()
                .SetResourceBuilder(Resource()).AddSource(Instruments.Name).AddOtlpExporter(traces).Build();
        }

        var pushes = Otlp.For("METRICS");
        if (pushes is null && !servesPrometheus) return;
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

    public void UsePrometheus(IApplicationBuilder app) =>
        app.UseOpenTelemetryPrometheusScrapingEndpoint(_metrics, predicate: null, "/metrics", null, optionsName: null);

    /// <summary>Sends what has gathered.</summary>
    public void Dispose()
    {
        _traces?.Dispose();
        _metrics?.Dispose();
        _process.Dispose();
    }

    // The variables come last, so that they win.
    private static ResourceBuilder Resource() =>
        ResourceBuilder.CreateEmpty().AddService("sostenuto").AddTelemetrySdk().AddEnvironmentVariableDetector();
}
