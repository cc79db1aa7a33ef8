using System.Diagnostics.CodeAnalysis;
using Google.Protobuf;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Cluster.Transport;

/// <summary>
/// Another node, for as long as it is a member that answers. After a call to it has failed, it is only pinged until it answers
/// again. Callers then wait for it or for its successor, and are spared a failure that leaves them in doubt.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source without a timer holds nothing to dispose.")]
internal sealed class Peer(string self, string endpoint, IPeerService service, TimeSpan pingTimeout, Action missing)
{
    private static readonly byte[] PingCall = new PeerCall { Method = nameof(Ping) }.ToByteArray();
    private static readonly TimeSpan PingPause = TimeSpan.FromMilliseconds(100);

    private readonly CancellationTokenSource _gone = new();
    private bool _isSuspect;

    public bool IsSuspect => Volatile.Read(ref _isSuspect);

    /// <summary>Fails the calls that still wait for it.</summary>
    public void Leave()
    {
        _ = _gone.CancelAsync();
        missing();
    }

    public void Check() => _ = SendAsync(PingCall, pingTimeout);

    public async Task<byte[]> SendAsync(byte[] call, TimeSpan timeout)
    {
        try
        {
            return await CallAsync(call, timeout);
        }
        catch (Exception failure)
        {
            if (!Interlocked.Exchange(ref _isSuspect, true))
            {
                missing();
                _ = AwaitAnswerAsync();
            }

            throw new OwnerUnavailableException($"Node {endpoint} does not answer.", failure);
        }
    }

    private async Task<byte[]> CallAsync(byte[] call, TimeSpan timeout) =>
        (await service.CallAsync(self, call).WaitAsync(timeout, _gone.Token)).Value;

    private async Task AwaitAnswerAsync()
    {
        while (!_gone.IsCancellationRequested)
        {
            Task ping = CallAsync(PingCall, pingTimeout);
            await ping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (ping.IsCompletedSuccessfully) break;
            await Task.Delay(PingPause);
        }

        Volatile.Write(ref _isSuspect, _gone.IsCancellationRequested);
    }
}
