using System.Diagnostics.Metrics;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Telemetry;

namespace Sostenuto.Engine.Replication.Status;

/// <summary>This node's part of the status as metrics.</summary>
internal sealed class ReplicationMeter : IDisposable
{
    private readonly Meter _meter = new(Instruments.Name);
    private readonly Topology _topology;
    private readonly Sampled<RemoteStatus> _status;

    public ReplicationMeter(Topology topology, StatusCalls status)
    {
        (_topology, _status) = (topology, new(status.DescribeHereAsync, freshness: TimeSpan.FromMilliseconds(500)));
        Gauge("lag.tasks", "{task}", "The tasks that a remote cluster has not acknowledged.", remote => remote.LagTasks);
        Gauge("lag.seconds", "s", "The age of the oldest of them.", remote => remote.LagSeconds);
        Gauge("batch.size", "{task}", "The most tasks in the next batch for a remote cluster.", remote => remote.BatchSize);
        Gauge("dead_letters", "{task}", "A remote cluster's tasks that could not be applied.", remote => remote.DeadLetters);
        Counter("cache.hits", "The tasks sent to a remote cluster from memory.", remote => remote.CacheHits);
        Counter("cache.misses", "The tasks sent to a remote cluster from the database.", remote => remote.CacheMisses);
        Counter("resends", "The pages of whole runs that a remote cluster has asked for.", remote => remote.Resends);
    }

    public void Dispose() => _meter.Dispose();

    private void Gauge(string name, string unit, string description, Func<RemoteStatus, double> value) =>
        _meter.CreateObservableGauge($"sostenuto.replication.{name}", () => Measure(value), unit, description);

    private void Counter(string name, string description, Func<RemoteStatus, double> value) =>
        _meter.CreateObservableCounter($"sostenuto.replication.{name}", () => Measure(value), "{task}", description);

    private IEnumerable<Measurement<double>> Measure(Func<RemoteStatus, double> value) => _status.Read().Select(remote =>
        new Measurement<double>(value(remote), new("cluster", _topology.Name), new("remote_cluster", remote.Cluster)));
}
