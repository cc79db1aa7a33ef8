#nullable enable
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Sostenuto.Tests.Faults.Processes;

/// <summary>A TCP proxy between two loopback ports, which can be cut or stalled.</summary>
internal sealed class Link : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<Socket, Socket> _connections = new();
    private readonly Func<int?> _target;
    private readonly Lock _changing = new();
    private volatile TaskCompletionSource? _stall;
    private volatile byte[]? _tripwire;
    private volatile bool _isCut;

    /// <param name="target">The port for a new connection, or null to refuse it.</param>
    public Link(Func<int?> target)
    {
        _target = target;
        _listener.Start();
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        _ = Task.Run(AcceptAsync);
    }

    public int Port { get; }

    public int Connections => _connections.Count;

    public bool IsStalled => _stall is not null;

    private Task Flowing => _stall?.Task ?? Task.CompletedTask;

    /// <summary>Resets every connection, and each new one until it is healed.</summary>
    public void Cut()
    {
        _isCut = true;
        foreach (var (near, far) in _connections)
        {
            near.Close(timeout: 0);
            far.Close(timeout: 0);
        }
    }

    /// <summary>Holds all bytes silently. Healing delivers them, even those whose sender has given up and hung up.</summary>
    public void Stall()
    {
        lock (_changing) _stall ??= new(TaskCreationOptions.RunContinuationsAsynchronously);
    }

    /// <summary>Stalls as soon as the text is on its way, so that the message which has it is the first to be held.</summary>
    public void StallAt(string text) => _tripwire = Encoding.UTF8.GetBytes(text);

    public void Heal()
    {
        lock (_changing)
        {
            _stall?.SetResult();
            (_stall, _tripwire, _isCut) = (null, null, false);
        }
    }

    public void Dispose()
    {
        _listener.Dispose();
        Cut();
        Heal();
    }

    private static async Task<bool> TryAsync(Func<Task> use)
    {
        try
        {
            await use();
            return true;
        }
        catch (Exception failure) when (failure is SocketException or ObjectDisposedException or InvalidOperationException)
        {
            return false;
        }
    }

    private async Task AcceptAsync()
    {
        while (await TryAsync(async () => _ = ServeAsync(await _listener.AcceptSocketAsync())))
        {
        }
    }

    private async Task ServeAsync(Socket near)
    {
        using var far = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        _connections[near] = far;
        await TryAsync(async () =>
        {
            near.NoDelay = true;
            if (IsStalled)
            {
                // As a SYN that is sent again comes later. Otherwise a request to cancel a held commit could overtake it.
                await Flowing;
                await Task.Delay(300);
            }

            if (_isCut || _target() is not { } port) return;
            await far.ConnectAsync(IPAddress.Loopback, port);
            await Task.WhenAll(CarryAsync(near, far), CarryAsync(far, near));
        });
        _connections.TryRemove(near, out _);
        near.Dispose();
    }

    private async Task CarryAsync(Socket from, Socket to)
    {
        var (buffer, count) = (new byte[64 * 1024], 0);
        while (await TryAsync(async () => count = await from.ReceiveAsync(buffer)) && count > 0)
        {
            if (_tripwire is { } tripwire && buffer.AsSpan(0, count).IndexOf(tripwire) >= 0) Stall();
            await Flowing;
            // A reply that finds its reader gone must not end the other direction, which may still hold bytes.
            await TryAsync(async () => await to.SendAsync(buffer.AsMemory(0, count)));
        }

        await Flowing;
        to.Shutdown(SocketShutdown.Send);
    }
}
