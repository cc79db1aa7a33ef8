using Temporalio.Runtime;

namespace Sostenuto.Bench.FlowControl;

/// <summary>Reads from a worker's own metrics how many activity polls it has open, and how many it has made.</summary>
internal sealed class PollMeter : ICustomMetricMeter
{
    private long _open;
    private long _mostOpen;
    private long _made;

    public long Made => Interlocked.Read(ref _made);

    /// <summary>The most since this was last asked: between one poll and the next, a poller is not counted.</summary>
    public long TakeMostOpen() => Interlocked.Exchange(ref _mostOpen, Interlocked.Read(ref _open));

    public ICustomMetricCounter<T> CreateCounter<T>(string name, string? unit, string? description) where T : struct =>
        new Instrument<T>(name == "temporal_long_request" ? _ => Interlocked.Increment(ref _made) : null);

    public ICustomMetricGauge<T> CreateGauge<T>(string name, string? unit, string? description) where T : struct =>
        new Instrument<T>(name == "temporal_num_pollers" ? value => NoteOpen(value is long open ? open : 0) : null);

    public ICustomMetricHistogram<T> CreateHistogram<T>(string name, string? unit, string? description) where T : struct =>
        new Instrument<T>(null);

    public object CreateTags(object? appendFrom, IReadOnlyCollection<KeyValuePair<string, object>> tags) => this;

    private void NoteOpen(long open)
    {
        Interlocked.Exchange(ref _open, open);
        if (open > Interlocked.Read(ref _mostOpen)) Interlocked.Exchange(ref _mostOpen, open);
    }

    private sealed class Instrument<T>(Action<T>? note)
        : ICustomMetricCounter<T>, ICustomMetricGauge<T>, ICustomMetricHistogram<T>
        where T : struct
    {
        public void Add(T value, object tags) => note?.Invoke(value);

        public void Set(T value, object tags) => note?.Invoke(value);

        public void Record(T value, object tags) => note?.Invoke(value);
    }
}
