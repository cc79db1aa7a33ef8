using BitFaster.Caching.Lru;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Engine.RateLimits;
using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Engine.Dispatch;

/// <summary>
/// The rate limits of one queue and of its fairness keys. After it has held a task back, it rings when that may go.
/// Not thread-safe.
/// </summary>
internal sealed class Throttle : IDisposable
{
    private const int MostKeys = 10_000;

    private readonly TimeProvider _clock;
    private readonly Action _ring;
    private readonly RateLimiterOptions _options;
    private readonly DynamicRateLimiter _queue;
    private ConcurrentLru<string, KeyLimit>? _keys;
    private Alarm? _alarm;

    public Throttle(QueuePolicy policy, ReportedRates reported, TimeProvider clock, Action ring)
    {
        (Policy, Reported, _clock, _ring) = (policy, reported, clock, ring);
        // The rates are in memory, and a lower one must hold at once.
        _options = new() { Ttl = TimeSpan.Zero, Clock = clock };
        _queue = new(() => QueueRate, _options);
    }

    public QueuePolicy Policy { get; set; }

    public ReportedRates Reported { get; }

    public bool HasLimit => double.IsFinite(QueueRate) || HasKeyLimit;

    /// <summary>Whether a new throttle would allow no more than this one.</summary>
    public bool IsForgettable =>
        Reported.UntilLapse is null && _queue.IsFull && (_keys is null || _keys.All(key => key.Value.Limiter.IsFull));

    private double QueueRate => Policy.RateGiven(Reported.Current).Rate;

    private bool HasKeyLimit => double.IsFinite(Policy.KeyRate);

    public bool KeyMayGo(TaskRank rank) => !HasKeyLimit || HasToken(KeyLimiter(rank));

    public bool TrySpend(TaskRank rank)
    {
        if (!HasLimit) return true;
        // Both are asked before either is spent.
        return KeyMayGo(rank) && HasToken(_queue) && _queue.TryAcquire() && (!HasKeyLimit || KeyLimiter(rank).TryAcquire());
    }

    public void Refund(TaskRank rank)
    {
        _queue.Refund();
        if (HasKeyLimit) KeyLimiter(rank).Refund();
    }

    public void Rang() => _alarm?.Rang();

    public void Dispose() => _alarm?.Dispose();

    private bool HasToken(DynamicRateLimiter limiter)
    {
        while (true)
        {
            // Read before the wait is, so that the alarm errs towards early.
            var (now, untilLapse) = (Micros.Of(_clock.GetUtcNow()), Reported.UntilLapse);
            var wait = limiter.UntilToken();
            if (wait == TimeSpan.Zero) return true;

            _alarm ??= new(_clock, _ring);
            if (untilLapse < wait) wait = untilLapse.Value;
            if (_alarm.TrySet(now + Math.Max((long)wait.TotalMicroseconds, 1))) return false;
        }
    }

    private DynamicRateLimiter KeyLimiter(TaskRank rank)
    {
        _keys ??= new(MostKeys);
        var limit = _keys.GetOrAdd(
            rank.FairnessKey, static (_, given) => new(given.Throttle, given.Rank), (Throttle: this, Rank: rank));
        limit.Rank = rank;
        return limit.Limiter;
    }

    private sealed class KeyLimit
    {
        public KeyLimit(Throttle throttle, TaskRank rank)
        {
            Rank = rank;
            Limiter = new(() => throttle.Policy.KeyRate * throttle.Policy.WeightOf(Rank), throttle._options);
        }

        public TaskRank Rank { get; set; }

        public DynamicRateLimiter Limiter { get; }
    }
}
