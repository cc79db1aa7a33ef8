using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Sostenuto.Engine.Access;

/// <summary>Reads PEM files. One that will not do causes a <see cref="StartupException"/>.</summary>
internal static class Certificates
{
    public static X509Certificate2Collection Read(string file) => Reading(file, "a certificate", () =>
    {
        var certificates = new X509Certificate2Collection();
        certificates.ImportFromPem(TextFiles.Read(file));
        return certificates.Count > 0 ? certificates : throw new CryptographicException();
    });

    /// <summary>The first certificate in the file, with its key.</summary>
    public static X509Certificate2 ReadWithKey(string file, string keyFile) =>
        Reading(keyFile, $"the key of the certificate in {file}", () =>
        {
            // Windows cannot use a key for TLS as it comes from PEM.
            using var ephemeral = X509Certificate2.CreateFromPem(TextFiles.Read(file), TextFiles.Read(keyFile));
            return X509CertificateLoader.LoadPkcs12(ephemeral.Export(X509ContentType.Pkcs12), password: null);
        });

    /// <summary>Trusts these authorities alone, and fetches nothing that a certificate points at.</summary>
    public static X509ChainPolicy Trusting(X509Certificate2Collection authorities)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(authorities);
        return policy;
    }

    private static T Reading<T>(string file, string contents, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is CryptographicException or ArgumentException)
        {
            throw new StartupException($"'{file}' does not hold {contents}, in PEM form and not encrypted.", failure);
        }
    }
}
