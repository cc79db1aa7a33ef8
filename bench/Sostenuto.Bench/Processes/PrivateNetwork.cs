using System.Diagnostics;

namespace Sostenuto.Bench.Processes;

/// <summary>Runs programs in a network namespace that has only a loopback, so that they can reach nothing else.</summary>
internal static class PrivateNetwork
{
    private const string RaiseLoopback = """
        PATH=$PATH:/usr/sbin:/sbin ip link set lo up && echo up && exec "$0" "$@" > /dev/null
        """;

    /// <summary>The process writes one line once its network is up, and nothing more.</summary>
    public static ProcessStartInfo Create(params string[] command)
    {
        string[] user = Environment.IsPrivilegedProcess ? [] : ["--map-root-user"];
        return new("unshare", [.. user, "--net", "sh", "-c", RaiseLoopback, .. command]);
    }

    public static ProcessStartInfo Join(int process, params string[] command)
    {
        string[] user = Environment.IsPrivilegedProcess ? [] : ["--user", "--preserve-credentials"];
        return new("nsenter", ["--target", $"{process}", .. user, "--net", .. command]);
    }
}
