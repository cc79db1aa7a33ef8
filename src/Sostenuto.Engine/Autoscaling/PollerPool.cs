using Sostenuto.Core.Time;

namespace Sostenuto.Engine.Autoscaling;

/// <summary>
/// Steers the pollers that one worker has on one queue, by Cadence's formula. The worker owns their number, and may drop or
/// clamp any advice, so each decision starts from the number that is observed. Not thread-safe.
/// </summary>
internal sealed class PollerPool(long createdAt)
{
    // SDKs drop advice to grow unless their intake rose in the last 100 ms, so it has to be repeated. But not on concurrent
    // replies, or it would be followed more than once; and not for ever, as a pool of fixed size never follows.
    private const long RepeatAfterMicros = 200 * Micros.Millisecond;
    private const int MostRepeats = 25;

    private const long PeakSpanMicros = Micros.Second;

    private readonly Queue<double> _logWaits = new();
    private int _open;
    private int _peak;
    private int _earlierPeak;
    private long _peakSince;
    private int _reported;
    private long _advisedAt = long.MinValue / 2;
    private int _advisedFrom;
    private int _timesIgnored;
    private int? _advised;

    /// <summary>How many pollers the worker should have: what it was last told, or else what it has.</summary>
    public int Quota => _advised ?? Pollers;

    public long LastUsedAt { get; private set; } = createdAt;

    private int Peak => Math.Max(_peak, _earlierPeak);

    private int Pollers => _reported > 0 ? _reported : Peak;

    public void Arrive(int reportedTarget, long now)
    {
        _reported = reportedTarget;
        Count(+1, now);
    }

    /// <summary>The SDK gives up a poller for each empty poll by itself, so its wait is no sample.</summary>
    public void LeaveEmpty(long now)
    {
        Count(-1, now);
        _advised = null;
    }

    /// <summary>Returns how many pollers to add or, if negative, to remove.</summary>
    public int LeaveWithTask(long arrivedAt, long matchedAt, bool isThrottled, AutoscalerSettings settings)
    {
        Count(-1, matchedAt);
        if (isThrottled)
        {
            // The waits now tell of the limit, and no number of pollers would change them.
            _logWaits.Clear();
            _advised = null;
            return 0;
        }

        _logWaits.Enqueue(Log(matchedAt - arrivedAt));
        while (_logWaits.Count > settings.Samples) _logWaits.Dequeue();

        var pollers = Pollers;
        var wasIgnored = _reported > 0 && _advised > pollers && _advisedFrom == pollers;
        var pause = wasIgnored && _timesIgnored < MostRepeats ? 0 : settings.CooldownMicros;
        if (_logWaits.Count < settings.Samples || matchedAt - _advisedAt < pause) return 0;
        // Only a poll that was sent after the last advice can show what came of it.
        if (arrivedAt - _advisedAt < RepeatAfterMicros) return 0;

        var desired = Desired(pollers, settings);
        _advised = desired;
        if (desired == pollers) return 0;
        (_advisedAt, _advisedFrom) = (matchedAt, pollers);
        _timesIgnored = wasIgnored ? Math.Min(_timesIgnored + 1, MostRepeats) : 0;
        _logWaits.Clear();
        return desired - pollers;
    }

    private static double Log(long waitMicros) => Math.Log2(2 + ((double)Math.Max(waitMicros, 0) / Micros.Millisecond));

    private int Desired(int pollers, AutoscalerSettings settings)
    {
        var mean = _logWaits.Average();
        var nearestInBand =
            Math.Clamp(mean, Log(settings.TargetWaitMicros), Log(settings.TargetWaitMicros + settings.DeadBandMicros));
        var scaled = Math.Round(pollers * nearestInBand / mean, MidpointRounding.AwayFromZero);
        // A worker whose slots are full also gets each task at once, but does not use the pollers that it has.
        if (scaled > pollers && 2L * Peak < pollers) scaled = pollers;
        return (int)Math.Min(Math.Max(scaled, settings.FewestPollers), settings.MostPollers);
    }

    private void Count(int change, long now)
    {
        if (now - _peakSince >= PeakSpanMicros)
        {
            (_earlierPeak, _peak, _peakSince) = (now - _peakSince < 2 * PeakSpanMicros ? _peak : _open, _open, now);
        }

        _open += change;
        _peak = Math.Max(_peak, _open);
        LastUsedAt = Math.Max(LastUsedAt, now);
    }
}
