using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Sostenuto.Engine.Access;

namespace Sostenuto.Server.Access;

/// <summary>One end of a connection: the certificate that it shows, if any, and the authorities that it trusts.</summary>
internal sealed record TlsIdentity(SslStreamCertificateContext? Own, X509Certificate2Collection? Authorities)
{
    /// <exception cref="Engine.StartupException">A file will not do.</exception>
    public static TlsIdentity Load(TlsFiles? own, string? authorityFile) => new(
        own is null ? null : ContextOf(own), authorityFile is null ? null : Certificates.Read(authorityFile));

    /// <summary>Without authorities, no certificate is asked for.</summary>
    public SslServerAuthenticationOptions AsServer() => new()
    {
        ServerCertificateContext = Own,
        ClientCertificateRequired = Authorities is not null,
        CertificateChainPolicy = Policy(),

        // A resumed session would outlive the authority that admitted it.
        AllowTlsResume = Authorities is null,
    };

    /// <summary>Without authorities, those of the system are trusted.</summary>
    public SslClientAuthenticationOptions AsClient() =>
        new() { ClientCertificateContext = Own, CertificateChainPolicy = Policy() };

    private static SslStreamCertificateContext ContextOf(TlsFiles files)
    {
        var chain = Certificates.Read(files.Certificate);
        return SslStreamCertificateContext.Create(Certificates.ReadWithKey(files.Certificate, files.Key), chain, offline: true);
    }

    private X509ChainPolicy? Policy() => Authorities is null ? null : Certificates.Trusting(Authorities);
}
