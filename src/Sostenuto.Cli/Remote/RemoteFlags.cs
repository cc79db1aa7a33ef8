using System.Net;
using System.Net.Security;
using Sostenuto.Cli.Serving;
using Sostenuto.Server.Access;
using Sostenuto.Server.Remotes;

namespace Sostenuto.Cli.Remote;

/// <summary>The flags that say which server a command is for, and as whom. They and their variables are Temporal's.</summary>
internal sealed class RemoteFlags
{
    private readonly VariableFlag _address;
    private readonly VariableFlag _apiKey;
    private readonly VariableFlag _authority;
    private readonly VariableFlag _certificate;
    private readonly VariableFlag _key;
    private readonly VariableFlag _serverName;
    private readonly Option<bool> _tls;

    public RemoteFlags(Command command)
    {
        _address = new(command, "--address", "TEMPORAL_ADDRESS", "host:port", "The server.", otherwise: "127.0.0.1:7233");
        _apiKey = new(command, "--api-key", "TEMPORAL_API_KEY", "key", "An API key or a JWT.");
        _tls = command.Takes<bool>(
            "--tls", "Use TLS, as any --tls flag implies, and a key does beyond loopback. The default is TEMPORAL_TLS.");
        _authority = new(command, "--tls-ca-path", "TEMPORAL_TLS_SERVER_CA_CERT_PATH", "file", "The server's authority, as PEM.");
        _certificate = new(command, "--tls-cert-path", "TEMPORAL_TLS_CLIENT_CERT_PATH", "file", "For mutual TLS, as PEM.");
        _key = new(command, "--tls-key-path", "TEMPORAL_TLS_CLIENT_KEY_PATH", "file", "That certificate's key, as PEM.");
        _serverName = new(command, "--tls-server-name", "TEMPORAL_TLS_SERVER_NAME", "name", "The name in its certificate.");
    }

    public RemoteServer Server(ParseResult parsed, CancellationToken stop)
    {
        var (address, apiKey) = (_address.In(parsed)?.Trim() ?? "", _apiKey.In(parsed)?.Trim());
        if (apiKey is not null && !Channels.IsCredential(apiKey))
        {
            throw RefusalException.Invalid("The API key must be printable ASCII, without spaces.");
        }

        if (_serverName.In(parsed) is { } name && Uri.CheckHostName(name) == UriHostNameType.Unknown)
        {
            throw RefusalException.Invalid($"--tls-server-name must be a host name, but is '{name}'.");
        }

        var tls = UsesTls(parsed, sendsKeyAway: apiKey is not null && !IsLoopback(address)) ? Tls(parsed) : null;
        var channel = Channels.Open(address, tls, tls is null ? null : _serverName.In(parsed))
            ?? throw RefusalException.Invalid($"The server's address must be HOST:PORT, but is '{address}'.");
        return new(address, channel, apiKey, stop);
    }

    private static bool IsLoopback(string address) =>
        EndpointText.Ip(address[..Math.Max(address.LastIndexOf(':'), 0)]) is { } ip && IPAddress.IsLoopback(ip);

    private bool UsesTls(ParseResult parsed, bool sendsKeyAway) => parsed.Has(_tls)
        ? parsed.GetValue(_tls)
        : Environment.GetEnvironmentVariable("TEMPORAL_TLS")?.ToLowerInvariant() switch
        {
            "true" or "1" => true,
            "false" or "0" => false,
            null or "" => sendsKeyAway || new[] { _authority, _certificate, _key, _serverName }.Any(f => f.In(parsed) != null),
            var other => throw RefusalException.Invalid($"TEMPORAL_TLS must be true or false, but is '{other}'."),
        };

    private SslClientAuthenticationOptions Tls(ParseResult parsed)
    {
        TlsFiles? own = (_certificate.In(parsed), _key.In(parsed)) switch
        {
            (null, null) => null,
            ({ } certificate, { } key) => new(certificate, key),
            _ => throw RefusalException.Invalid("--tls-cert-path and --tls-key-path go together."),
        };
        return TlsIdentity.Load(own, _authority.In(parsed)).AsClient();
    }
}
