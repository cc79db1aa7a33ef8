using System.Net;

namespace Sostenuto.Web.Serving;

/// <summary>
/// Another site can point its own name at this machine, and its pages could then read the console. Such a request carries that
/// name. Each check returns null, or why it refuses.
/// </summary>
internal static class HostCheck
{
    public static string? Objection(HttpContext http, IReadOnlyList<string> names) =>
        http.Request.Host.Host is var host
        && (IsLoopback(host) || IPAddress.TryParse(host, out _) || names.Contains(host, StringComparer.OrdinalIgnoreCase))
            ? null
            : "The console does not answer to this host name. Start the server with --ui-host and the name.";

    /// <summary>A proxy on this machine would otherwise pass for a local browser.</summary>
    public static string? ObjectionUnlessLocal(HttpContext http) =>
        http.Connection.RemoteIpAddress is { } remote && IPAddress.IsLoopback(remote) && IsLoopback(http.Request.Host.Host)
        && !http.Request.Headers.Keys.Any(ComesFromProxy)
            ? null
            : "The console answers only on localhost, until the application calls RequireAuthorization on it.";

    private static bool ComesFromProxy(string header) =>
        header.Contains("forwarded", StringComparison.OrdinalIgnoreCase)
        || header.ToLowerInvariant() is "x-real-ip" or "x-original-for" or "via";

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));
}
