using System.Net;
using System.Net.Sockets;

namespace Sostenuto.Tests.Support;

/// <summary>
/// Ports for servers that start later, or that restart. They lie below the range that systems hand out, so nothing takes them
/// meanwhile. Test programs that run at the same time each claim blocks of their own, by listening on a block's first port.
/// </summary>
internal static class Ports
{
    private const int First = 10_000;
    private const int BlockSize = 200;
    private const int Blocks = 110;

    private static readonly Lock Reserving = new();
    private static readonly List<Socket> Claims = [];
    private static readonly Queue<int> Unused = [];

    public static IPEndPoint Loopback() => new(IPAddress.Loopback, Reserve());

    public static int Reserve()
    {
        lock (Reserving)
        {
            while (true)
            {
                if (!Unused.TryDequeue(out var port)) ClaimBlock();
                else if (IsFree(port)) return port;
            }
        }
    }

    /// <summary>Both are below any that <see cref="Reserve"/> gives.</summary>
    public static (int Low, int High) ReservePair(int apart) => Enumerable.Range(First - 500 - apart, 500).Shuffle()
        .Select(low => (low, low + apart)).First(pair => IsFree(pair.low) && IsFree(pair.Item2));

    private static void ClaimBlock()
    {
        foreach (var first in Enumerable.Range(0, Blocks).Shuffle().Select(block => First + (block * BlockSize)))
        {
            var claim = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            if (TryListen(claim, first))
            {
                Claims.Add(claim);
                for (var port = first + 1; port < first + BlockSize; port++) Unused.Enqueue(port);
                return;
            }

            claim.Dispose();
        }

        throw new InvalidOperationException($"Every block of ports from {First} to {First + (Blocks * BlockSize)} is taken.");
    }

    // Only listening excludes others: on Linux, several sockets can be bound to one port.
    private static bool TryListen(Socket socket, int port)
    {
        try
        {
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            socket.Listen();
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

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
