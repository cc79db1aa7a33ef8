namespace Sostenuto.Engine.RateLimits;

/// <summary>
/// Counts calls in progress. A less urgent call may fill less of each bound, so there is room left to finish work when
/// no more is accepted.
/// </summary>
internal sealed class Load
{
    private readonly Lock _lock = new();
    private int _active;
    private int _waiting;
    private long _bytes;

    /// <summary>Returns what there is too much of, or null if the call has entered and must leave.</summary>
    public string? TryEnter(Footprint call, Urgency urgency, LoadLimits limits, double share)
    {
        share *= urgency switch { Urgency.NewWork => 0.5, Urgency.Ongoing => 0.75, _ => 1 };
        lock (_lock)
        {
            // The last call may pass a bound, so that however low the bound is, every call can be made alone.
            if (call.Active > 0 && _active >= limits.ActiveCalls * share) return $"{_active} calls in progress";
            if (call.Waiting > 0 && _waiting >= limits.WaitingCalls * share) return $"{_waiting} waiting calls";
            if (_bytes >= limits.Bytes * share) return $"{_bytes} bytes of calls in progress";
            (_active, _waiting, _bytes) = (_active + call.Active, _waiting + call.Waiting, _bytes + call.Bytes);
            return null;
        }
    }

    public void Leave(Footprint call)
    {
        lock (_lock) (_active, _waiting, _bytes) = (_active - call.Active, _waiting - call.Waiting, _bytes - call.Bytes);
    }
}

internal readonly record struct Footprint(int Active, int Waiting, long Bytes);
