using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Sostenuto.Cluster;
using Sostenuto.Cluster.Transport;
using Sostenuto.Engine;

namespace Sostenuto.Cli.Serving;

/// <summary>The flags that say how a node on PostgreSQL meets the others.</summary>
internal sealed class ClusterFlags
{
    private readonly Option<int> _port;
    private readonly Option<IPAddress> _ip;
    private readonly Option<string> _advertised;
    private readonly Option<string> _certificate;
    private readonly Option<string> _key;
    private readonly Option<string> _authority;
    private readonly Option<bool> _insecure;

    public ClusterFlags(Command command)
    {
        _port = command.Takes<int>(
            "--cluster-port", "The port to listen on for other nodes. The default is the advertised one, or a free one.", "port");
        _port.CustomParser = EndpointText.ParsePort;
        _ip = command.Takes<IPAddress>(
            "--cluster-ip", "The address that the cluster port listens on. The default is the advertised one.", "ip");
        _ip.CustomParser = EndpointText.ParseIp;
        _advertised = command.Takes<string>(
            "--cluster-advertise",
            "Where other nodes reach this one. The default is --cluster-ip, or else loopback.",
            "host[:port]");
        _certificate = command.TakesFile("--cluster-tls-cert", "This node's certificate, for mutual TLS, as PEM.");
        _key = command.TakesFile("--cluster-tls-key", "The certificate's key, as PEM.");
        _authority = command.TakesFile("--cluster-tls-ca", "The authority whose certificates are nodes', as PEM.");
        _insecure = command.Takes<bool>(
            "--cluster-insecure", "Allow a cluster port beyond loopback without TLS. Whoever can reach it can do anything.");
    }

    private Option[] All => [_port, _ip, _advertised, _certificate, _key, _authority, _insecure];

    public void Forbid(ParseResult parsed)
    {
        if (Array.Find(All, parsed.Has) is not { } given) return;
        throw new StartupException($"{given.Name} needs a PostgreSQL database in --db. A SQLite file has only one server.");
    }

    public ClusterPlan Read(ParseResult parsed)
    {
        var ip = parsed.GetValue(_ip);
        var advertised = parsed.GetValue(_advertised) is { } text ? Resolve(text.Trim()) : new(ip ?? IPAddress.Loopback, 0);
        if (advertised.Address.Equals(IPAddress.Any) || advertised.Address.Equals(IPAddress.IPv6Any))
        {
            throw new StartupException($"Other nodes cannot call {advertised.Address}. Give an address in --cluster-advertise.");
        }

        var listening = new IPEndPoint(ip ?? advertised.Address, parsed.GetValue(_port));
        if (listening.Port == 0 && advertised.Port != 0)
        {
            if (ip is not null) throw new StartupException("With a port in --cluster-advertise, give --cluster-port too.");
            listening.Port = advertised.Port;
        }

        var plan = new ClusterPlan { Listening = listening, Advertised = advertised, Tls = ReadTls(parsed) };
        return !plan.IsExposed || parsed.GetValue(_insecure) ? plan : throw new StartupException(
            "A cluster port beyond loopback needs --cluster-tls-cert, --cluster-tls-key and --cluster-tls-ca, "
            + "or else --cluster-insecure.");
    }

    /// <summary>A name is looked up once, here: nodes know each other by IP address.</summary>
    private static IPEndPoint Resolve(string text)
    {
        if (EndpointText.Ip(text) is { } alone && !text.StartsWith('[')) return new(alone, 0);
        var (host, port) = text.LastIndexOf(':') is > 0 and var colon && !text.EndsWith(']')
            ? (text[..colon], text[(colon + 1)..])
            : (text, "0");
        var ip = EndpointText.Ip(host);
        if (!ushort.TryParse(port, NumberStyles.None, CultureInfo.InvariantCulture, out var number)
            || (ip is null && Uri.CheckHostName(host) != UriHostNameType.Dns))
        {
            throw new StartupException($"--cluster-advertise must be HOST or HOST:PORT, but is '{text}'.");
        }

        try
        {
            return new(ip ?? Dns.GetHostAddresses(host).OrderBy(address => address.AddressFamily).First(), number);
        }
        catch (Exception failure) when (failure is SocketException or InvalidOperationException or ArgumentException)
        {
            throw new StartupException($"--cluster-advertise names {host}, which has no address.", failure);
        }
    }

    private MutualTls? ReadTls(ParseResult parsed) =>
        (parsed.GetValue(_certificate), parsed.GetValue(_key), parsed.GetValue(_authority)) switch
        {
            (null, null, null) => null,
            ({ } certificate, { } key, { } authority) => MutualTls.Load(certificate, key, authority),
            _ => throw new StartupException("--cluster-tls-cert, --cluster-tls-key and --cluster-tls-ca go together."),
        };
}
