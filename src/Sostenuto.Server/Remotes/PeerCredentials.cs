using Sostenuto.Engine;
using Sostenuto.Server.Access;

namespace Sostenuto.Server.Remotes;

/// <summary>What this cluster shows to others. A key goes only to the address that it is listed for.</summary>
internal sealed record PeerCredentials(TlsIdentity Tls, Dictionary<string, string> KeysByAddress)
{
    public static string?[] Files(AccessPlan plan) =>
        [plan.PeerKeysFile, plan.PeerAuthorityFile, plan.Tls?.Certificate, plan.Tls?.Key];

    /// <exception cref="StartupException">A file will not do.</exception>
    public static PeerCredentials Load(AccessPlan plan) => new(
        TlsIdentity.Load(plan.Tls, plan.PeerAuthorityFile), plan.PeerKeysFile is { } file ? ReadKeys(file) : []);

    /// <summary>The messages repeat nothing of a line, which holds a secret.</summary>
    private static Dictionary<string, string> ReadKeys(string file)
    {
        var keys = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (index, line) in TextFiles.Read(file).ReplaceLineEndings("\n").Split('\n').Index())
        {
            var words = line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                .TakeWhile(word => word[0] != '#').ToList();
            if (words is []) continue;
            if (words is not [var address, var key] || !Dialer.IsAddress(address) || !Channels.IsCredential(key))
            {
                throw new StartupException(
                    $"{file}, line {index + 1}: this must be an address as HOST:PORT or https://HOST:PORT, a space, and a key.");
            }

            if (!keys.TryAdd(address, key)) throw new StartupException($"{file}, line {index + 1}: the address is listed twice.");
        }

        return keys;
    }
}
