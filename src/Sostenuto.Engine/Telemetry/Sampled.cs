namespace Sostenuto.Engine.Telemetry;

/// <summary>
/// A reading from the database that several gauges share. It is taken only on request, so an idle node reads nothing.
/// </summary>
internal sealed class Sampled<T>(Func<Task<List<T>>> read, TimeSpan freshness)
{
    private readonly Lock _lock = new();
    private Task<List<T>>? _reading;
    private List<T> _before = [];
    private long _readAt;

    public TimeSpan LongestWait { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>While a reading takes long, as of a huge backlog, this is the one before. A failed one is empty.</summary>
    public List<T> Read()
    {
        lock (_lock)
        {
            if (_reading is null || (_reading.IsCompleted && TimeProvider.System.GetElapsedTime(_readAt) >= freshness))
            {
                _before = Latest();
                Task.WaitAny([_reading = Task.Run(read)], LongestWait);
                _readAt = TimeProvider.System.GetTimestamp();
            }

            return Latest();
        }
    }

    private List<T> Latest() =>
        _reading is not { IsCompleted: true } ? _before : _reading.IsCompletedSuccessfully ? _reading.Result : [];
}
