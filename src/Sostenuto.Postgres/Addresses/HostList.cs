using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Sostenuto.Postgres.Addresses;

/// <summary>The hosts of an address: names, IP addresses or the folders of Unix sockets, separated by commas.</summary>
internal static class HostList
{
    /// <summary>Checks each host, and gives it its port.</summary>
    public static string Normalise(string hosts, int defaultPort) =>
        string.Join(',', hosts.Split(',', StringSplitOptions.TrimEntries).Select(host => WithPort(host, defaultPort)));

    public static (string Name, int Port) Split(string host, int defaultPort) =>
        host.LastIndexOf(':') is var colon && colon > host.LastIndexOf(']')
            ? (host[..colon], Port(host[(colon + 1)..]))
            : (host, defaultPort);

    private static string WithPort(string host, int defaultPort)
    {
        var isBareIPv6 = !host.StartsWith('[') && IPAddress.TryParse(host, out var ip)
            && ip.AddressFamily == AddressFamily.InterNetworkV6;
        if (isBareIPv6) host = $"[{host}]";

        var (name, port) = Split(host, defaultPort);
        if (!name.StartsWith('/') && Uri.CheckHostName(name) == UriHostNameType.Unknown)
        {
            throw AddressErrors.Invalid("a host is neither a name nor an IP address");
        }

        return port is > 0 and <= IPEndPoint.MaxPort
            ? $"{name}:{port}"
            : throw AddressErrors.Invalid("a port is not a number from 1 to 65535");
    }

    private static int Port(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var port) ? port : 0;
}
