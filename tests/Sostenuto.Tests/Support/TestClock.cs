using Microsoft.Extensions.Time.Testing;

namespace Sostenuto.Tests.Support;

/// <summary>A clock that moves only when told to.</summary>
public sealed class TestClock : TimeProvider
{
    // Alarms round up to whole milliseconds. From any other start, advancing exactly to an instant would stop short of its alarm.
    private readonly FakeTimeProvider _steady =
        new(DateTimeOffset.FromUnixTimeMilliseconds(DateTimeOffset.UtcNow.ToUnixTimeMilliseconds()));

    private long _offsetTicks;

    public void Advance(TimeSpan by) => _steady.Advance(by);

    /// <summary>For what sets its alarm at a moment that the test cannot know.</summary>
    public Task AdvanceUntilAsync(TimeSpan step, Func<Task<bool>> condition) => UntilAsync(() =>
    {
        Advance(step);
        return condition();
    });

    public Task AdvanceUntilAsync(TimeSpan step, Func<bool> condition) =>
        AdvanceUntilAsync(step, () => Task.FromResult(condition()));

    /// <summary>Changes the time of day while timers run on as they were, as NTP or a resume from sleep does.</summary>
    public void Jump(TimeSpan by) => Interlocked.Add(ref _offsetTicks, by.Ticks);

    public override DateTimeOffset GetUtcNow() => _steady.GetUtcNow().AddTicks(Interlocked.Read(ref _offsetTicks));

    public override long TimestampFrequency => _steady.TimestampFrequency;

    public override long GetTimestamp() => _steady.GetTimestamp();

    public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period) =>
        _steady.CreateTimer(callback, state, dueTime, period);
}
