using System.Net;
using Sostenuto.Engine;
using Sostenuto.Server.Hosting;

namespace Sostenuto.Cli.Serving;

/// <summary>The flags of the web console.</summary>
internal sealed class ConsoleFlags
{
    private const int PortOffset = 1_000;

    private readonly Option<bool> _headless;
    private readonly Option<int> _port;
    private readonly Option<IPAddress> _ip;
    private readonly Option<string> _path;
    private readonly Option<string[]> _hosts;

    public ConsoleFlags(Command command)
    {
        _headless = command.Takes<bool>("--headless", "Serve no web console.");
        _port = command.Takes<int>("--ui-port", $"The web console's port. The default is --port plus {PortOffset}.", "port");
        _ip = command.Takes<IPAddress>("--ui-ip", "The address that it listens on. The default is --ip.", "ip");
        _path = command.Takes<string>("--ui-public-path", "What its paths begin with, behind a proxy.", "path");
        _hosts = command.Takes<string[]>("--ui-host", "A name that it answers to, besides localhost. Repeatable.", "name");
        (_port.CustomParser, _ip.CustomParser) = (EndpointText.ParsePort, EndpointText.ParseIp);
    }

    public bool HasPort(ParseResult parsed) => parsed.Has(_port);

    /// <summary>Null for no console.</summary>
    public ConsolePlan? Read(ParseResult parsed, IPEndPoint api)
    {
        if (parsed.GetValue(_headless)) return null;
        var hosts = parsed.GetValue(_hosts) ?? [];
        if (Array.Find(hosts, host => Uri.CheckHostName(host) == UriHostNameType.Unknown) is { } malformed)
        {
            throw new StartupException($"--ui-host must be a host name, without a scheme or a port, but is '{malformed}'.");
        }

        var usualPort = api.Port is > 0 and <= IPEndPoint.MaxPort - PortOffset ? api.Port + PortOffset : 0;
        return new(new IPEndPoint(parsed.GetValue(_ip) ?? api.Address, HasPort(parsed) ? parsed.GetValue(_port) : usualPort))
        {
            MayTakeAnotherPort = !HasPort(parsed),
            PublicPath = ConsolePlan.PathOf(parsed.GetValue(_path) ?? "/")
                ?? throw new StartupException($"--ui-public-path {ConsolePlan.PathForm}."),
            Hosts = hosts,
        };
    }
}
