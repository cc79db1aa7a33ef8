using System.CommandLine.Parsing;
using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Sostenuto.Cli.Serving;

/// <summary>Reads the ports and addresses that flags are given.</summary>
internal static class EndpointText
{
    public static int ParsePort(ArgumentResult argument)
    {
        var text = argument.Tokens[^1].Value;
        if (!ushort.TryParse(text, CultureInfo.InvariantCulture, out var port))
        {
            argument.AddError($"{FlagOf(argument)} must be a number from 0 to 65535, but is '{text}'.");
        }

        return port;
    }

    public static IPAddress? ParseIp(ArgumentResult argument)
    {
        var text = argument.Tokens[^1].Value.Trim();
        var ip = Ip(text);
        if (ip is null) argument.AddError($"{FlagOf(argument)} must be an IP address or localhost, but is '{text}'.");
        return ip;
    }

    public static IPAddress? Ip(string text)
    {
        if (text.Equals("localhost", StringComparison.OrdinalIgnoreCase)) return IPAddress.Loopback;

        // The parser would also take "7233" or "127.1" for an address, which is never what was meant.
        return IPAddress.TryParse(text, out var ip) && (ip.AddressFamily == AddressFamily.InterNetworkV6 || $"{ip}" == text)
            ? ip
            : null;
    }

    private static string? FlagOf(ArgumentResult argument) => (argument.Parent as OptionResult)?.Option.Name;
}
