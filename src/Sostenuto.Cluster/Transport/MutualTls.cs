using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;
using Sostenuto.Engine;
using Sostenuto.Engine.Access;

namespace Sostenuto.Cluster.Transport;

/// <summary>
/// A node is whoever holds a certificate from the cluster's own authority. Names are not checked, so one certificate can serve
/// all nodes, whatever their addresses.
/// </summary>
internal sealed class MutualTls
{
    private const string ServerAuthentication = "1.3.6.1.5.5.7.3.1";
    private const string ClientAuthentication = "1.3.6.1.5.5.7.3.2";

    private readonly X509Certificate2 _own;
    private readonly X509Certificate2Collection _intermediates;
    private readonly X509Certificate2Collection _authorities;

    private MutualTls(X509Certificate2 own, X509Certificate2Collection intermediates, X509Certificate2Collection authorities) =>
        (_own, _intermediates, _authorities) = (own, intermediates, authorities);

    /// <summary>Reads PEM files.</summary>
    /// <exception cref="StartupException">A file is unreadable, or the other nodes would refuse the certificate.</exception>
    public static MutualTls Load(string certificateFile, string keyFile, string authorityFile)
    {
        var (chain, authorities) = (Certificates.Read(certificateFile), Certificates.Read(authorityFile));
        var own = Certificates.ReadWithKey(certificateFile, keyFile);
        var tls = new MutualTls(own, chain, authorities);
        return tls.Objection(own, sent: []) is not { } objection
            ? tls
            : throw new StartupException(
                $"The certificate in {certificateFile} must come from the authority in {authorityFile}, be in date, and allow "
                + $"both server and client authentication: {objection}");
    }

    public void Configure(TlsOptions tls)
    {
        tls.LocalCertificate = _own;
        tls.ClientCertificateMode = tls.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.RemoteCertificateValidation = (certificate, chain, errors) =>
            !errors.HasFlag(SslPolicyErrors.RemoteCertificateNotAvailable)
            && Objection(certificate, chain?.ChainPolicy.ExtraStore ?? []) is null;
        tls.OnAuthenticateAsClient = (_, client) => client.TargetHost = "sostenuto";
    }

    private string? Objection(X509Certificate2 certificate, X509Certificate2Collection sent)
    {
        var policy = Certificates.Trusting(_authorities);
        using var chain = new X509Chain { ChainPolicy = policy };
        policy.ExtraStore.AddRange(_intermediates);
        policy.ExtraStore.AddRange(sent);
        policy.ApplicationPolicy.Add(new(ServerAuthentication));
        policy.ApplicationPolicy.Add(new(ClientAuthentication));
        return chain.Build(certificate) ? null : string.Join("; ", chain.ChainStatus.Select(s => s.StatusInformation.Trim()));
    }
}
