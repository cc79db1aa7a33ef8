using Sostenuto.Core.Time;
using Sostenuto.Engine.RateLimits;
using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Engine.RetryBudgets;

internal readonly record struct WaitingRetry(string WorkflowId, Guid RunId, long ScheduledEventId);

/// <summary>
/// The budget of one activity type, and the retries that wait for it, in order. The line is only in memory: each retry has
/// stored a time at which it asks again, so one that the line forgets is late but not lost.
/// </summary>
internal sealed class RetryLine : IDisposable
{
    private const int MostWaiting = 10_000;
    private const int MostBeingAdmitted = 64;
    private const long LongestHold = 5 * Micros.Minute;

    // So that the line calls a retry before its own wake-up does, which would cost a commit for nothing.
    private const long HoldMargin = Micros.Second;

    private readonly Lock _lock = new();
    private readonly Queue<WaitingRetry> _waiting = new();
    private readonly Dictionary<WaitingRetry, long> _tickets = [];
    private readonly Func<double> _floorRate;
    private readonly Func<WaitingRetry, Task<bool>> _admit;
    private readonly TimeProvider _clock;
    private readonly RetryCredit _credit;
    private readonly DynamicRateLimiter _floor;
    private readonly Alarm _alarm;
    private long _ticketsServed;
    private int _beingAdmitted;
    private bool _disposed;

    /// <summary><paramref name="admit"/> returns false if the retry no longer waited, and never throws.</summary>
    public RetryLine(Func<double> floorRate, Func<WaitingRetry, Task<bool>> admit, TimeProvider clock)
    {
        (_floorRate, _admit, _clock, _credit) = (floorRate, admit, clock, new(clock));
        _floor = new(floorRate, new() { Ttl = TimeSpan.Zero, Clock = clock });
        _alarm = new(clock, () => Update(() => _alarm?.Rang()));
    }

    public void Earn(double retries) => Update(() => _credit.Earn(retries));

    public void FollowSettings() => Update(() => { });

    /// <summary>Returns null if the retry may go now, and otherwise in how many microseconds it is to ask again.</summary>
    public long? Ask(WaitingRetry retry)
    {
        lock (_lock)
        {
            if (_waiting.Count == 0 && TrySpend()) return null;
            if (!_tickets.TryGetValue(retry, out var ticket))
            {
                ticket = _ticketsServed + _waiting.Count;
                if (_waiting.Count < MostWaiting && _tickets.TryAdd(retry, ticket)) _waiting.Enqueue(retry);
            }

            // Its turn comes by then even if nothing is earned. After a restart, the retries thus return at the floor's pace.
            var untilTurn = (ticket - _ticketsServed + 1) / _floorRate() * Micros.Second;
            Serve();
            return (long)Math.Min(untilTurn + HoldMargin, LongestHold);
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _disposed = true;
            _alarm.Dispose();
        }
    }

    /// <summary>A retry draws on both where it can, so the rate is the greater of the two and not their sum.</summary>
    private bool TrySpend() => _credit.TrySpend() | _floor.TryAcquire();

    private void Update(Action change)
    {
        lock (_lock)
        {
            change();
            Serve();
        }
    }

    private void Serve()
    {
        while (!_disposed && _waiting.Count > 0 && _beingAdmitted < MostBeingAdmitted)
        {
            // Read before the wait is, so that the alarm errs towards early.
            var now = Micros.Of(_clock.GetUtcNow());
            if (TrySpend()) AdmitNext();
            else if (_alarm.TrySet(now + Math.Max((long)_floor.UntilToken().TotalMicroseconds, 1))) return;
        }
    }

    private void AdmitNext()
    {
        var retry = _waiting.Dequeue();
        _tickets.Remove(retry);
        (_ticketsServed, _beingAdmitted) = (_ticketsServed + 1, _beingAdmitted + 1);
        _ = Task.Run(async () =>
        {
            var wasWaiting = await _admit(retry);
            Update(() =>
            {
                _beingAdmitted--;
                // One that has been cancelled or has timed out passes its turn on.
                if (!wasWaiting) _credit.Earn(1);
            });
        });
    }
}
