namespace Sostenuto.Server.Access;

/// <summary>How a server knows its callers, and makes itself known to other clusters. By default, it does neither.</summary>
internal sealed record AccessPlan
{
    public TlsFiles? Tls { get; init; }

    public bool TakesApiKeys { get; init; }

    public JwtPlan? Jwt { get; init; }

    /// <summary>On each line, another cluster's address and the credential to send there.</summary>
    public string? PeerKeysFile { get; init; }

    /// <summary>The authorities of other clusters' certificates, if those are not the system's.</summary>
    public string? PeerAuthorityFile { get; init; }

    public bool AsksForCredential => TakesApiKeys || Jwt is not null;

    public bool Authenticates => AsksForCredential || Tls?.ClientAuthority is not null;
}

/// <summary>PEM files. With a client authority, only the holders of its certificates can connect.</summary>
internal sealed record TlsFiles(string Certificate, string Key, string? ClientAuthority = null);

/// <summary>The key set is a URL or a file. An issuer or an audience is checked if it is given.</summary>
internal sealed record JwtPlan(string KeySet, string? Issuer = null, string? Audience = null);
