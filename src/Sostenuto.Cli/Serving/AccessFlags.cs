using Sostenuto.Engine;
using Sostenuto.Server.Access;

namespace Sostenuto.Cli.Serving;

/// <summary>The flags that say who may call a server, and how it calls other clusters.</summary>
internal sealed class AccessFlags(Command command)
{
    private readonly Option<string> _certificate =
        command.TakesFile("--tls-cert", "A certificate, as PEM, for TLS on the API, the console and the metrics.");

    private readonly Option<string> _key = command.TakesFile("--tls-key", "The certificate's key, as PEM.");
    private readonly Option<string> _clients =
        command.TakesFile("--tls-client-ca", "Admit only clients with a certificate from it.");
    private readonly Option<bool> _apiKeys = command.Takes<bool>("--api-keys", "Ask for a key from 'sostenuto key create'.");
    private readonly Option<string> _keySet = command.Takes<string>("--jwks", "Ask for a JWT that this has signed.", "url|file");
    private readonly Option<string> _issuer = command.Takes<string>("--jwt-issuer", "What its iss must be.", "text");
    private readonly Option<string> _audience = command.Takes<string>("--jwt-audience", "What its aud must include.", "text");
    private readonly Option<string> _peerKeys =
        command.TakesFile("--peer-keys", "Lines of another cluster's address and its key.");
    private readonly Option<string> _peers = command.TakesFile("--peer-tls-ca", "Their authority, as PEM, if not the system's.");

    public AccessPlan Read(ParseResult parsed) => new()
    {
        Tls = (parsed.GetValue(_certificate), parsed.GetValue(_key), parsed.GetValue(_clients)) switch
        {
            (null, null, null) => null,
            ({ } certificate, { } key, var clients) => new(certificate, key, clients),
            _ => throw new StartupException("--tls-cert and --tls-key go together, and --tls-client-ca needs both."),
        },
        TakesApiKeys = parsed.GetValue(_apiKeys),
        Jwt = (parsed.GetValue(_keySet), parsed.GetValue(_issuer), parsed.GetValue(_audience)) switch
        {
            (null, null, null) => null,
            (_, "", _) or (_, _, "") => throw new StartupException("--jwt-issuer and --jwt-audience cannot be empty."),
            ({ } keySet, var issuer, var audience) => new(keySet, issuer, audience),
            _ => throw new StartupException("--jwt-issuer and --jwt-audience need --jwks."),
        },
        PeerKeysFile = parsed.GetValue(_peerKeys),
        PeerAuthorityFile = parsed.GetValue(_peers),
    };
}
