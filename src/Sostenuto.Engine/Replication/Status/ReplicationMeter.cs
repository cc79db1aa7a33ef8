using System.Diagnostics.Metrics;
using Sostenuto.Engine.Replication.Remotes;

namespace Sostenuto.Engine.Replication.Status;

/// <summary>This node's part of the status as metrics. It is measured only on request, so an idle node reads nothing.</summary>
internal sealed class ReplicationMeter : IDisposable
{
    // One collection asks each instrument in turn, and they share one reading.
    private static readonly TimeSpan Freshness = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(2);

    private readonly Meter _meter = new("Sostenuto");
    private readonly Lock _lock = new();
    private readonly Topology _topology;
    private readonly StatusCalls _status;
    private Task<List<RemoteStatus>>? _reading;
    private long _readAt;

    public ReplicationMeter(Topology topology, StatusCalls status)
    {
        (_topology, _status) = (topology, status);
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

    private IEnumerable<Measurement<double>> Measure(Func<RemoteStatus, double> value) => Read().Select(remote =>
        new Measurement<double>(value(remote), new("cluster", _topology.Name), new("remote_cluster", remote.Cluster)));

    private List<RemoteStatus> Read()
    {
        lock (_lock)
        {
            if (_reading is null || (_reading.IsCompleted && TimeProvider.System.GetElapsedTime(_readAt) > Freshness))
            {
                Task.WaitAny([_reading = Task.Run(_status.DescribeHereAsync)], LongestWait);
                _readAt = TimeProvider.System.GetTimestamp();
            }

            return _reading.IsCompletedSuccessfully ? _reading.Result : [];
        }
    }
}
