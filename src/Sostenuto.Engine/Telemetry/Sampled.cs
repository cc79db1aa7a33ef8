namespace Sostenuto.Engine.Telemetry;

/// <summary>
/// A reading from the database that several gauges share. It is taken only on request, so an idle node reads nothing.
/// </summary>
internal sealed class Sampled<T>(Func<Task<List<T>>> read, TimeSpan freshness)
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(2);

    private readonly Lock _lock = new();
    private Task<List<T>>? _reading;
    private long _readAt;

    /// <summary>Empty while the database does not answer.</summary>
    public List<T> Read()
    {
        lock (_lock)
        {
            if (_reading is null || (_reading.IsCompleted && TimeProvider.System.GetElapsedTime(_readAt) > freshness))
            {
                Task.WaitAny([_reading = Task.Run(read)], LongestWait);
                _readAt = TimeProvider.System.GetTimestamp();
            }

            return _reading.IsCompletedSuccessfully ? _reading.Result : [];
        }
    }
}
