using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Sostenuto.Tests.Support;

/// <summary>Issues certificates into a folder, as PEM files.</summary>
internal sealed class TestAuthority
{
    private readonly TempFolder _folder;
    private readonly X509Certificate2 _root;

    public TestAuthority(TempFolder folder, string name)
    {
        var request = new CertificateRequest($"CN={name}", ECDsa.Create(ECCurve.NamedCurves.nistP256), HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        _root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-9), DateTimeOffset.UtcNow.AddDays(9));
        _folder = folder;
        File.WriteAllText(Path = folder.File($"{name}.pem"), _root.ExportCertificatePem());
    }

    public string Path { get; }

    public (string Certificate, string Key) Issue(int daysLeft = 1)
    {
        var now = DateTimeOffset.UtcNow;
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=node", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName("node.test");
        names.AddIpAddress(System.Net.IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var certificate =
            request.Create(_root, now.AddDays(-8), now.AddDays(daysLeft), [1, .. Guid.NewGuid().ToByteArray()]);
        var path = _folder.File($"{Guid.NewGuid()}");
        File.WriteAllText($"{path}.crt", certificate.ExportCertificatePem());
        File.WriteAllText($"{path}.key", key.ExportPkcs8PrivateKeyPem());
        return ($"{path}.crt", $"{path}.key");
    }
}
