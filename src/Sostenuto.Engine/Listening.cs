using System.Net;
using System.Net.Sockets;

namespace Sostenuto.Engine;

internal static class Listening
{
    /// <exception cref="StartupException">The port is in use, or the address is not this machine's.</exception>
    public static Socket On(IPEndPoint endpoint)
    {
        Socket? socket = null;
        try
        {
            socket = new(endpoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            if (endpoint.Address.Equals(IPAddress.IPv6Any)) socket.DualMode = true;
            socket.Bind(endpoint);
            socket.Listen();
            return socket;
        }
        catch (SocketException failure)
        {
            socket?.Dispose();
            var cause = failure.SocketErrorCode == SocketError.AddressAlreadyInUse
                ? "the port is already in use"
                : failure.Message;
            throw new StartupException($"Cannot listen on {endpoint}: {cause}.", failure);
        }
    }
}
