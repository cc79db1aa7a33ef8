using Sostenuto.Core.Time;

namespace Sostenuto.Engine.Wakeups;

/// <summary>A timer that is set to an instant. It may ring early, but not late. Not thread-safe.</summary>
internal sealed class Alarm(TimeProvider clock, Action ring) : IDisposable
{
    private readonly ITimer _timer = clock.CreateTimer(_ => ring(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    private long _setFor = Micros.Never;

    /// <summary>Returns false if the instant has already come.</summary>
    public bool TrySet(long instant)
    {
        while (true)
        {
            var now = Micros.Of(clock.GetUtcNow());
            if (instant <= now) return false;
            // If the clock has jumped past the setting, as after a suspend, the timer may still have long to run.
            if (instant >= _setFor && _setFor > now) return true;

            // Timers count whole milliseconds, and not very many of them.
            var delay = Math.Min(instant - now + Micros.Millisecond - 1, Micros.Day) / Micros.Millisecond;
            _timer.Change(TimeSpan.FromMilliseconds(delay), Timeout.InfiniteTimeSpan);

            // The delay counts from the moment it is set.
            // If the clock jumped since we read it, the alarm would be late by the jump.
            if (Micros.Of(clock.GetUtcNow()) - now >= Micros.Millisecond) continue;
            _setFor = instant;
            return true;
        }
    }

    public void Rang() => _setFor = Micros.Never;

    public void Dispose() => _timer.Dispose();
}
