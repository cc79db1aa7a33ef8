using OpenTelemetry.Exporter;
using Sostenuto.Engine;

namespace Sostenuto.Cli.Telemetry;

/// <summary>
/// Reads the standard variables that OpenTelemetry's SDK leaves to its host: whether a signal is exported, and those of one
/// signal alone. The SDK would also pass over a malformed one in silence.
/// </summary>
internal static class Otlp
{
    /// <summary>The signal is TRACES or METRICS. Null if it is not exported.</summary>
    /// <exception cref="StartupException">A variable is malformed.</exception>
    public static Action<OtlpExporterOptions>? For(string signal)
    {
        var (own, shared) = (Endpoint($"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT"), Endpoint("OTEL_EXPORTER_OTLP_ENDPOINT"));
        var isAskedFor = Exporters(signal)?.Contains("otlp");
        if (!(isAskedFor ?? (own ?? shared) is not null)) return null;

        var protocol = (Variable($"OTEL_EXPORTER_OTLP_{signal}_PROTOCOL") ?? Variable("OTEL_EXPORTER_OTLP_PROTOCOL")) switch
        {
            null or "grpc" => OtlpExportProtocol.Grpc,
            "http/protobuf" => OtlpExportProtocol.HttpProtobuf,
            var other => throw new StartupException($"The OTLP protocol must be grpc or http/protobuf, but is '{other}'."),
        };
        return options =>
        {
            options.Protocol = protocol;
            if (own is not null) options.Endpoint = own;
            if (Variable($"OTEL_EXPORTER_OTLP_{signal}_HEADERS") is { } headers) options.Headers = headers;
        };
    }

    /// <summary>These may be meant for other programs, and so must not keep the server from starting.</summary>
    public static IEnumerable<string> Warnings(bool servesPrometheus)
    {
        foreach (var signal in (string[])["TRACES", "METRICS"])
        {
            foreach (var name in (Exporters(signal) ?? []).Except(["otlp", "none"]))
            {
                yield return $"OTEL_{signal}_EXPORTER names {name}, which has no effect. This server knows otlp and none.";
            }
        }

        if (servesPrometheus && Variable("OTEL_SDK_DISABLED")?.ToLowerInvariant() is "true")
        {
            yield return "OTEL_SDK_DISABLED is set, so /metrics is empty.";
        }
    }

    private static string[]? Exporters(string signal) =>
        Variable($"OTEL_{signal}_EXPORTER")?.Split(',', StringSplitOptions.TrimEntries);

    private static Uri? Endpoint(string variable) => Variable(variable) switch
    {
        null => null,
        var text when Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https" => url,
        _ => throw new StartupException($"{variable} must be a URL that begins with http:// or https://."),
    };

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name)?.Trim() is [_, ..] set ? set : null;
}
