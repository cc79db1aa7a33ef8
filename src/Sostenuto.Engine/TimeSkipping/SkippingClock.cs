using Sostenuto.Core.Time;

namespace Sostenuto.Engine.TimeSkipping;

/// <summary>A clock that runs as real time does, and can also jump ahead, taking its timers along.</summary>
internal sealed class SkippingClock : TimeProvider
{
    private readonly Lock _lock = new();
    private readonly HashSet<SkippingTimer> _running = [];
    private long _skippedTicks;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public static TimeProvider Unskipped(TimeProvider clock) => clock is SkippingClock ? System : clock;

    public override long GetTimestamp() => System.GetElapsedTime(0).Ticks + Interlocked.Read(ref _skippedTicks);

    public override DateTimeOffset GetUtcNow() => System.GetUtcNow().AddTicks(Interlocked.Read(ref _skippedTicks));

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new SkippingTimer(this, () => callback(state));
        timer.Change(dueTime, period);
        return timer;
    }

    public void SkipTo(long instant)
    {
        lock (_lock)
        {
            var micros = instant - Micros.Of(GetUtcNow());
            if (micros <= 0) return;
            Interlocked.Add(ref _skippedTicks, micros * TimeSpan.TicksPerMicrosecond);
            foreach (var timer in _running) timer.Arm();
        }
    }

    private sealed class SkippingTimer : ITimer
    {
        private readonly SkippingClock _clock;
        private readonly Action _callback;
        private readonly ITimer _real;
        private DateTimeOffset _dueAt;

        public SkippingTimer(SkippingClock clock, Action callback)
        {
            (_clock, _callback) = (clock, callback);
            _real = System.CreateTimer(_ => Fire(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        }

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            if (period > TimeSpan.Zero) throw new NotSupportedException("The engine has no periodic timers.");
            lock (_clock._lock)
            {
                if (dueTime == Timeout.InfiniteTimeSpan)
                {
                    _clock._running.Remove(this);
                    return true;
                }

                _dueAt = _clock.GetUtcNow() + dueTime;
                _clock._running.Add(this);
                return Arm();
            }
        }

        public bool Arm() => _real.Change(
            TimeSpan.FromMilliseconds(Math.Max(Math.Ceiling((_dueAt - _clock.GetUtcNow()).TotalMilliseconds), 0)),
            Timeout.InfiniteTimeSpan);

        public void Dispose()
        {
            Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
            _real.Dispose();
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return ValueTask.CompletedTask;
        }

        private void Fire()
        {
            lock (_clock._lock)
            {
                // The real timer may have been on its way while this one was stopped or moved.
                if (!_clock._running.Contains(this)) return;
                if (_dueAt > _clock.GetUtcNow())
                {
                    Arm();
                    return;
                }

                _clock._running.Remove(this);
            }

            _callback();
        }
    }
}
