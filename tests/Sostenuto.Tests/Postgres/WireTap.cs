using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Sostenuto.Tests.Postgres;

/// <summary>Stands between a store and PostgreSQL, notes what the store sends, and can hold it back.</summary>
internal sealed class WireTap : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentBag<TcpClient> _sockets = [];
    private readonly ConcurrentQueue<char> _sent = [];
    private readonly int _serverPort;
    private volatile bool _isSilent;
    private volatile TaskCompletionSource _freezing;

    public WireTap(string url)
    {
        _serverPort = new Uri(url).Port;
        _listener.Start();
        Url = $"{url.Replace($":{_serverPort}/", $":{((IPEndPoint)_listener.LocalEndpoint).Port}/")}?sslmode=disable";
        _ = AcceptAsync();
    }

    public string Url { get; }

    /// <summary>While this is set, a connection that sends anything is never heard again, and is not closed either.</summary>
    public bool IsSilent { get => _isSilent; set => _isSilent = value; }

    /// <summary>The types of the messages since this was last called.</summary>
    public string TakeSent()
    {
        var sent = string.Concat(_sent);
        _sent.Clear();
        return sent;
    }

    /// <summary>The next connection to send Execute and Sync freezes between the two. Completes when it has.</summary>
    public Task FreezeBeforeSync() => (_freezing = new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    public void Dispose()
    {
        _listener.Dispose();
        foreach (var socket in _sockets) socket.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            var client = await _listener.AcceptTcpClientAsync();
            var server = new TcpClient(AddressFamily.InterNetwork) { NoDelay = client.NoDelay = true };
            _sockets.Add(client);
            _sockets.Add(server);
            await server.ConnectAsync(IPAddress.Loopback, _serverPort);
            _ = ForwardAsync(client.GetStream(), server.GetStream());
            _ = server.GetStream().CopyToAsync(client.GetStream()).ContinueWith(_ => client.Dispose(), TaskScheduler.Default);
        }
    }

    private async Task ForwardAsync(NetworkStream client, NetworkStream server)
    {
        // The first message has a length but no type.
        for (var (header, last) = (new byte[4], '\0'); ; header = new byte[5])
        {
            await client.ReadExactlyAsync(header);
            var body = new byte[BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(^4)) - 4];
            await client.ReadExactlyAsync(body);
            var type = (char)header[0];
            if (IsSilent || ((last, type) is ('E', 'S') && _freezing?.TrySetResult() == true)) return;

            _sent.Enqueue(last = type);
            await server.WriteAsync((byte[])[.. header, .. body]);
        }
    }
}
