using System.Net;
using System.Net.Sockets;

namespace Sostenuto.Tests.Support;

internal static class Ports
{
    private static int Last = 10_000 + (Environment.ProcessId % 40 * 500);

    public static IPEndPoint Loopback() => new(IPAddress.Loopback, Reserve());

    /// <summary>A free port below the range that systems hand out, so that nothing takes it while its server restarts.</summary>
    public static int Reserve()
    {
        while (true)
        {
            var port = Interlocked.Increment(ref Last);
            using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                probe.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException)
            {
                // Taken: try the next.
            }
        }
    }
}
