using System.Diagnostics.CodeAnalysis;
using Google.Protobuf;
using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Cluster.Transport;

/// <summary>
/// Another node, for as long as it is a member that answers. After a call to it has failed, it is only pinged until it answers
/// again. Callers then wait for it or for its successor, and are spared a failure that leaves them in doubt.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source without a timer holds nothing to dispose.")]
internal sealed class Peer(string self, string endpoint, IPeerService service, ClusterPlan plan, ILogger logger, Action missing)
{
    private static readonly byte[] PingCall = new PeerCall { Method = nameof(Ping) }.ToByteArray();
    private static readonly TimeSpan PingPause = TimeSpan.FromMilliseconds(100);

    private readonly CancellationTokenSource _gone = new();
    private bool _isSuspect;
    private int _callsOut;

    public bool IsSuspect => Volatile.Read(ref _isSuspect);

    public bool HasCallsOut => Volatile.Read(ref _callsOut) > 0 && !IsSuspect;

    /// <summary>Fails the calls that still wait for it.</summary>
    public void Leave()
    {
        _ = _gone.CancelAsync();
        missing();
    }

    public void Check() => _ = SendAsync(PingCall, plan.Beat);

    public async Task<byte[]> SendAsync(byte[] call, TimeSpan timeout)
    {
        Interlocked.Increment(ref _callsOut);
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
        finally
        {
            Interlocked.Decrement(ref _callsOut);
        }
    }

    private async Task<byte[]> CallAsync(byte[] call, TimeSpan timeout) =>
        (await service.CallAsync(self, call).WaitAsync(timeout, _gone.Token)).Value;

    private async Task AwaitAnswerAsync()
    {
        // By then a node that has crashed is gone. One that some others reach is never declared dead.
        var (never, patience) = (Timeout.InfiniteTimeSpan, 3 * plan.LongestSilence);
        using var warning = TimeProvider.System.CreateTimer(_ => logger.PeerUnreachable(endpoint), null, patience, never);
        while (!_gone.IsCancellationRequested)
        {
            Task ping = CallAsync(PingCall, plan.Beat);
            await ping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (ping.IsCompletedSuccessfully) break;
            await Task.Delay(PingPause);
        }

        Volatile.Write(ref _isSuspect, _gone.IsCancellationRequested);
    }
}
