using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;
using Sostenuto.Engine;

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
        var (chain, authorities) = (ReadCertificates(certificateFile), ReadCertificates(authorityFile));
        var own = Reading(keyFile, $"the key of the certificate in {certificateFile}", () =>
        {
            // Windows cannot use a key for TLS as it comes from PEM.
            using var ephemeral = X509Certificate2.CreateFromPemFile(certificateFile, keyFile);
            return X509CertificateLoader.LoadPkcs12(ephemeral.Export(X509ContentType.Pkcs12), password: null);
        });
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

    private static X509Certificate2Collection ReadCertificates(string file) => Reading(file, "a certificate", () =>
    {
        var certificates = new X509Certificate2Collection();
        certificates.ImportFromPemFile(file);
        return certificates.Count > 0 ? certificates : throw new CryptographicException();
    });

    private static T Reading<T>(string file, string contents, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new StartupException($"{file} cannot be read: {failure.Message}", failure);
        }
        catch (Exception failure) when (failure is CryptographicException or ArgumentException)
        {
            throw new StartupException($"'{file}' does not hold {contents}, in PEM form and not encrypted.", failure);
        }
    }

    private string? Objection(X509Certificate2 certificate, X509Certificate2Collection sent)
    {
        using var chain = new X509Chain();
        var policy = chain.ChainPolicy;
        (policy.TrustMode, policy.RevocationMode) = (X509ChainTrustMode.CustomRootTrust, X509RevocationMode.NoCheck);
        policy.DisableCertificateDownloads = true;
        policy.CustomTrustStore.AddRange(_authorities);
        policy.ExtraStore.AddRange(_intermediates);
        policy.ExtraStore.AddRange(sent);
        policy.ApplicationPolicy.Add(new(ServerAuthentication));
        policy.ApplicationPolicy.Add(new(ClientAuthentication));
        return chain.Build(certificate) ? null : string.Join("; ", chain.ChainStatus.Select(s => s.StatusInformation.Trim()));
    }
}
