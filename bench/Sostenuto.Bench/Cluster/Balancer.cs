using Sostenuto.Tests.Faults.Processes;

namespace Sostenuto.Bench.Cluster;

/// <summary>Gives each TCP connection to the next node that was ready when last asked, and never moves or retries it.</summary>
internal sealed class Balancer : IDisposable
{
    private readonly PeriodicTimer _probes = new(TimeSpan.FromMilliseconds(500));
    private readonly Link _link;
    private volatile int[] _readyPorts;
    private uint _turn;

    /// <param name="nodes">All are ready to begin with.</param>
    public Balancer(IReadOnlyList<NodeProcess> nodes)
    {
        _readyPorts = [.. nodes.Select(node => node.Port)];
        _link = new(() => _readyPorts is [_, ..] ports ? ports[Interlocked.Increment(ref _turn) % ports.Length] : null);
        _ = ProbeAsync(nodes);
    }

    public Task<TemporalClient> ConnectAsync() => TemporalClient.ConnectAsync(new($"127.0.0.1:{_link.Port}"));

    public void Dispose()
    {
        _probes.Dispose();
        _link.Dispose();
    }

    private async Task ProbeAsync(IReadOnlyList<NodeProcess> nodes)
    {
        while (await _probes.WaitForNextTickAsync())
        {
            var areReady = await Task.WhenAll(nodes.Select(node => node.IsReadyAsync()));
            _readyPorts = [.. nodes.Where((_, number) => areReady[number]).Select(node => node.Port)];
        }
    }
}
