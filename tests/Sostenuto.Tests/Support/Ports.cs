using System.Net;
using System.Net.Sockets;

namespace Sostenuto.Tests.Support;

internal static class Ports
{
    private const int First = 10_000;

    private static int Last = First + (Environment.ProcessId % 40 * 500);

    public static IPEndPoint Loopback() => new(IPAddress.Loopback, Reserve());

    /// <summary>A free port below the range that systems hand out, so that nothing takes it while its server restarts.</summary>
    public static int Reserve() =>
        Enumerable.Range(0, ushort.MaxValue).Select(_ => Interlocked.Increment(ref Last)).First(IsFree);

    /// <summary>Both are below any that <see cref="Reserve"/> gives.</summary>
    public static (int Low, int High) ReservePair(int apart) => Enumerable.Range(First - 500 - apart, 500).Shuffle()
        .Select(low => (low, low + apart)).First(pair => IsFree(pair.low) && IsFree(pair.Item2));

    private static bool IsFree(int port)
    {
        using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            probe.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
