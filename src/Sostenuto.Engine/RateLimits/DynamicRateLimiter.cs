namespace Sostenuto.Engine.RateLimits;

/// <summary>
/// A token bucket that begins full, and whose rate for each second comes from a function. Infinity allows everything and
/// zero nothing. It is our own because the limiters of System.Threading.RateLimiting cannot change their rate.
/// </summary>
internal sealed class DynamicRateLimiter
{
    // So that a caller who has waited exactly as long as it was told is not refused by a rounding error.
    private const double Tolerance = 1e-9;

    // A timer cannot be set for much longer, and a caller who is told this simply asks again.
    private const double LongestWaitSeconds = 86_400;

    private readonly Func<double> _readRate;
    private readonly RateLimiterOptions _options;
    private readonly TimeProvider _clock;
    private readonly long _ttl;
    private readonly Lock _lock = new();
    private long _rateExpiresAt;
    private long _filledAt;
    private double _rate = double.PositiveInfinity;
    private double _burst = double.PositiveInfinity;

    // Below zero while callers wait for tokens that have been promised to them.
    private double _tokens = double.PositiveInfinity;

    public DynamicRateLimiter(Func<double> rate, RateLimiterOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Ttl, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.MinimumBurst, 1);
        (_readRate, _options, _clock) = (rate, options, options.Clock);
        _ttl = (long)(options.Ttl.TotalSeconds * _clock.TimestampFrequency);
        _filledAt = _clock.GetTimestamp();
        _rateExpiresAt = _filledAt + _ttl;
        SetRate(rate(), _filledAt);
    }

    /// <summary>The rate as it was last read.</summary>
    public double Rate => Volatile.Read(ref _rate);

    /// <summary>Whether a new limiter would allow no more than this one.</summary>
    public bool IsFull
    {
        get
        {
            var now = Refresh();
            lock (_lock) return Fill(now) >= _burst;
        }
    }

    public double CurrentRate()
    {
        Refresh();
        return Rate;
    }

    public bool TryAcquire() => Reserve(longestWaitSeconds: 0) is not null;

    /// <summary>Takes now a token that will come within <paramref name="longestCredit"/>.</summary>
    public bool TryBorrow(TimeSpan longestCredit) => Reserve(longestCredit.TotalSeconds) is not null;

    /// <summary>
    /// Takes a token, ahead of every caller who does not wait. Returns false at once, having spent nothing, if none will come in
    /// time. A change of rate does not move a wait that has begun.
    /// </summary>
    public ValueTask<bool> WaitAsync(TimeSpan longestWait, CancellationToken cancellation = default) =>
        Reserve(Math.Clamp(longestWait.TotalSeconds, 0, LongestWaitSeconds)) switch
        {
            null => new(false),
            0 => new(true),
            { } seconds => SleepAsync(seconds, cancellation),
        };

    /// <summary>How long it is at least until a token is there, unless the rate changes. Spends nothing.</summary>
    public TimeSpan UntilToken()
    {
        var now = Refresh();
        lock (_lock) return ToTimeSpan(Math.Min(SecondsUntilToken(now), LongestWaitSeconds));
    }

    /// <summary>Gives back a token that was taken for nothing.</summary>
    public void Refund()
    {
        lock (_lock) _tokens = Math.Min(_tokens + 1, _burst);
    }

    private static TimeSpan ToTimeSpan(double seconds) => new((long)Math.Ceiling(seconds * TimeSpan.TicksPerSecond));

    private double? Reserve(double longestWaitSeconds)
    {
        var now = Refresh();
        if (double.IsPositiveInfinity(Rate)) return 0;
        lock (_lock)
        {
            var seconds = SecondsUntilToken(now);
            if (seconds > longestWaitSeconds) return null;
            _tokens--;
            return seconds;
        }
    }

    private async ValueTask<bool> SleepAsync(double seconds, CancellationToken cancellation)
    {
        // Timers count whole milliseconds, and would round down.
        var sleep = Task.Delay(TimeSpan.FromMilliseconds(Math.Ceiling(seconds * 1_000)), _clock, cancellation);
        await sleep.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (sleep.IsCanceled) Refund();
        return !sleep.IsCanceled;
    }

    /// <summary>Reads the rate if it is due, outside the lock: other callers go on at the old rate. Returns the time.</summary>
    private long Refresh()
    {
        var (now, expiresAt) = (_clock.GetTimestamp(), Volatile.Read(ref _rateExpiresAt));
        if (_ttl == 0
            || (now >= expiresAt && Interlocked.CompareExchange(ref _rateExpiresAt, now + _ttl, expiresAt) == expiresAt))
        {
            // The old rate ended with its TTL. So a limiter that has lain unused since a block was lifted is not found empty.
            SetRate(_readRate(), _ttl == 0 ? now : expiresAt);
        }

        return now;
    }

    private void SetRate(double rate, long since)
    {
        rate = rate > 0 ? rate : 0;
        var burst = rate is 0 or double.PositiveInfinity
            ? rate
            : Math.Max(Math.Ceiling(rate * _options.BurstRatio()), _options.MinimumBurst);
        if (rate == Rate && burst == Volatile.Read(ref _burst)) return;
        lock (_lock)
        {
            var tokens = Fill(since);
            _burst = burst;
            // A debt stands for time. Left as it is, a second's debt at a high rate would block a low rate for hours.
            _tokens = double.IsPositiveInfinity(rate) ? rate : tokens < 0 ? tokens / _rate * rate : Math.Min(tokens, _burst);
            Volatile.Write(ref _rate, rate);
        }
    }

    private double SecondsUntilToken(long now) => Fill(now) is < 1 - Tolerance and var tokens ? (1 - tokens) / _rate : 0;

    /// <summary>Callers read the time before they take the lock, so it may seem to have gone back.</summary>
    private double Fill(long now)
    {
        if (now <= _filledAt) return _tokens;
        _tokens = Math.Min(_tokens + ((double)(now - _filledAt) / _clock.TimestampFrequency * _rate), _burst);
        _filledAt = now;
        return _tokens;
    }
}
