using System.Diagnostics.Metrics;
using BitFaster.Caching.Lru;
using Microsoft.Extensions.Logging;
using Sostenuto.Core.Tasks;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.RateLimits;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Telemetry;
using Temporalio.Api.TaskQueue.V1;

namespace Sostenuto.Engine.Autoscaling;

/// <summary>
/// Keeps a <see cref="PollerPool"/> for each worker on each queue. Whatever goes wrong in here, the poll goes on.
/// </summary>
internal sealed class PollerAutoscaler : IDisposable
{
    /// <summary>It has a series for each worker, and so no bound.</summary>
    public const string QuotaGauge = "sostenuto.pollers.quota";

    private const int MostPools = 50_000;
    private const long IdleMemoryMicros = 2 * Micros.Minute;

    // A throttled queue also hands out some tasks at once, whenever a token has just come.
    private const long HoldAfterThrottleMicros = Micros.Second;

    private readonly ConcurrentLru<(QueueKey Queue, string Worker), Tracked> _pools = new(MostPools);
    private readonly Meter _meter = new(Instruments.Name);
    private readonly DynamicRateLimiter _faultReports = new(() => 1.0 / 60, new());
    private readonly DynamicRateLimiter _cleanups;
    private readonly LiveSettings _settings;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;

    public PollerAutoscaler(LiveSettings settings, TimeProvider clock, ILogger logger)
    {
        (_settings, _clock, _logger) = (settings, clock, logger);
        _cleanups = new(() => 1.0 / 60, new() { Clock = clock });
        _meter.CreateObservableGauge(
            QuotaGauge, MeasureQuotas, "{poller}", "How many pollers a worker should have on a task queue.");
        _meter.CreateObservableGauge(
            "sostenuto.pollers.wanted", MeasureTotals, "{poller}", "How many pollers all workers should have on a task queue.");
        settings.Changed += () => Forget((_, pool) => !pool.Settings.Enabled);
    }

    /// <summary>Returns null if the poll is not steered. Otherwise it must be ended.</summary>
    public Arrival? Begin(Poll poll)
    {
        try
        {
            var now = ToMicros(_clock.GetTimestamp());
            var key = (poll.Queue, poll.WorkerKey.Length > 0 ? poll.WorkerKey : poll.Identity);
            if (!_pools.TryGet(key, out var tracked))
            {
                var scope = new SettingScope(poll.Namespace.Name, poll.NormalName ?? poll.Queue.Name, poll.Queue.Kind);
                if (!_settings.For(scope).Autoscaler.Enabled) return null;
                if (_cleanups.TryAcquire()) ForgetUnused();
                tracked = _pools.GetOrAdd(key, _ => new(scope, poll.NormalName is not null, _settings) { Pool = new(now) });
            }

            lock (tracked.Pool) tracked.Pool.Arrive(poll.TargetPollers, now);
            return new(tracked, now);
        }
        catch (Exception failure)
        {
            Report(failure);
            return null;
        }
    }

    /// <summary>
    /// An empty poll, whose <paramref name="match"/> is null, gets no decision: SDKs would take it for a broken task.
    /// </summary>
    public PollerScalingDecision? End(Arrival? arrival, WaitEnd? match)
    {
        if (arrival is not var (tracked, arrivedAt)) return null;
        try
        {
            lock (tracked.Pool)
            {
                if (match is not var (matchedAt, heldAt) || tracked.Settings is not { Enabled: true } settings)
                {
                    tracked.Pool.LeaveEmpty(ToMicros(_clock.GetTimestamp()));
                    return null;
                }

                var isThrottled = heldAt is { } held && ToMicros(held) > arrivedAt - HoldAfterThrottleMicros;
                var change = tracked.Pool.LeaveWithTask(arrivedAt, ToMicros(matchedAt), isThrottled, settings);
                return change == 0 ? null : new() { PollRequestDeltaSuggestion = change };
            }
        }
        catch (Exception failure)
        {
            Report(failure);
            Forget((_, pool) => ReferenceEquals(pool, tracked));
            return null;
        }
    }

    public void Depart(Guid namespaceId, string workerKey) =>
        Forget((key, _) => key.Queue.NamespaceId == namespaceId && key.Worker == workerKey);

    public void Dispose() => _meter.Dispose();

    private long ToMicros(long timestamp) => _clock.GetElapsedTime(0, timestamp).Ticks / TimeSpan.TicksPerMicrosecond;

    private void Report(Exception failure)
    {
        if (_faultReports.TryAcquire()) _logger.AutoscalerFailed(failure);
    }

    private void Forget(Func<(QueueKey Queue, string Worker), Tracked, bool> isDone)
    {
        foreach (var pool in _pools.Where(pool => isDone(pool.Key, pool.Value))) _pools.TryRemove(pool);
    }

    private void ForgetUnused()
    {
        var now = ToMicros(_clock.GetTimestamp());
        Forget((_, pool) => now - pool.Pool.LastUsedAt > IdleMemoryMicros || !pool.Settings.Enabled);
    }

    private List<Measurement<int>> MeasureQuotas()
    {
        ForgetUnused();
        return [.. _pools.Select(pool => pool.Value.Measure(pool.Key.Worker))];
    }

    private IEnumerable<Measurement<double>> MeasureTotals()
    {
        ForgetUnused();
        return _pools.AggregateBy(pool => pool.Value.Labels, 0, (sum, pool) => sum + pool.Value.Measure("").Value)
            .Select(queue => queue.Key.Measure(queue.Value));
    }

    internal readonly record struct Arrival(Tracked Tracked, long AtMicros);

    internal sealed class Tracked(SettingScope scope, bool isSticky, LiveSettings settings)
    {
        private readonly ScopedSettings _settings = new(settings, scope);

        public required PollerPool Pool { get; init; }

        public AutoscalerSettings Settings => _settings.Current.Autoscaler;

        public QueueLabels Labels => new(scope.Namespace ?? "", scope.TaskQueue ?? "", Kind, isSticky);

        private TaskKind Kind => scope.Kind ?? TaskKind.Workflow;

        public Measurement<int> Measure(string worker)
        {
            lock (Pool)
            {
                return new(
                    Pool.Quota,
                    new("namespace", scope.Namespace),
                    new("task_queue", scope.TaskQueue),
                    new("task_kind", QueueLabels.KindName(Kind, isSticky)),
                    new("worker", worker));
            }
        }
    }
}
