using System.Diagnostics.Tracing;
using Microsoft.Extensions.Logging;
using Sostenuto.Engine;
using Sostenuto.Engine.RateLimits;

namespace Sostenuto.Cli.Telemetry;

/// <summary>Logs, once a minute, that exports fail. OpenTelemetry tells that only to those who listen for its events.</summary>
internal sealed class ExportFaults(ILogger logger) : EventListener
{
    private readonly DynamicRateLimiter _reports = new(() => 1.0 / 60, new());

    protected override void OnEventSourceCreated(EventSource eventSource)
    {
        if (eventSource.Name == "OpenTelemetry-Exporter-OpenTelemetryProtocol") EnableEvents(eventSource, EventLevel.Warning);
    }

    protected override void OnEventWritten(EventWrittenEventArgs eventData)
    {
        if (eventData is not { Message: { } format, Payload: { } values } || !_reports.TryAcquire()) return;
        var cause = string.Format(System.Globalization.CultureInfo.InvariantCulture, format, [.. values]).Split('\n')[0];
        logger.Warn($"Telemetry could not be sent. {Printable.Of(Excerpt.Cut(cause, 500))}");
    }
}
