using Microsoft.Extensions.Logging;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Wakeups;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.TimeSkipping;

/// <summary>
/// Moves the clock to the next wake-up whenever skipping is unlocked and nothing is in hand. The engine knows nothing of it.
/// </summary>
internal sealed class TimeSkipper(
    SkippingClock clock, Workload workload, IStore store, NamespaceRegistry namespaces, ILogger logger)
{
    private const int WakeupsPerLook = 100;

    // Far enough from the last year that a timestamp can hold for the longest timeouts to fit in between.
    private static readonly long EndOfTime = Micros.Of(new DateTimeOffset(9000, 1, 1, 0, 0, 0, TimeSpan.Zero));

    private readonly List<Sleeper> _sleepers = [];
    private int _locks = 1;

    public long Now => Micros.Of(clock.GetUtcNow());

    public void Lock() => Change(() =>
    {
        if (++_locks > 0) workload.ResultArrived();
    });

    /// <summary>SDKs unlock once for each result that they await, so the count may go below zero while there are any.</summary>
    public void Unlock() => Change(() => _locks -= _locks > 0 || workload.HasResultToCome ? 1 : throw Unbalanced());

    public void RequireLocked()
    {
        lock (workload.Lock)
        {
            if (Holds() <= 0 && !workload.HasResultToCome) throw Unbalanced();
        }
    }

    /// <summary>
    /// Returns whether the clock reached the instant. An unlocking sleep lifts one lock, or one running activity, until then.
    /// </summary>
    public async Task<bool> SleepUntilAsync(long instant, bool unlocks, CancellationToken patience)
    {
        if (instant > EndOfTime) throw RefusalException.Invalid("The clock cannot be moved beyond the year 9000.");
        var (sleeper, bell) = (new Sleeper(instant, unlocks), new Bell());
        using var alarm = new Alarm(clock, bell.Ring);
        Change(() => _sleepers.Add(sleeper));
        for (; !patience.IsCancellationRequested && alarm.TrySet(instant); alarm.Rang())
        {
            await bell.WaitAsync(Timeout.InfiniteTimeSpan, patience);
        }

        Change(() => _sleepers.Remove(sleeper));
        return Now >= instant;
    }

    public async Task RunAsync(CancellationToken stop)
    {
        namespaces.Changed += _ => Change(() => workload.ForgetDeleted(namespaces));
        while (!stop.IsCancellationRequested)
        {
            try
            {
                await workload.Changed.WaitAsync(await TrySkipAsync(), stop);
            }
            catch (StoreUnavailableException failure)
            {
                logger.WakeupReadFailed(failure);
                await workload.Changed.WaitAsync(StepFailures.ShortPause, stop);
            }
        }
    }

    private static RefusalException Unbalanced() =>
        RefusalException.Unmet("Time skipping is not locked, so it cannot be unlocked.");

    private int Holds() => Math.Max(_locks, 0) + workload.RunningActivities - _sleepers.Count(sleeper => sleeper.Unlocks);

    /// <summary>
    /// How long to wait before trying again, unless something changes first. Zero means that time may skip now.
    /// </summary>
    private TimeSpan Hindrance() =>
        Holds() > 0 || workload.IsBusy ? Timeout.InfiniteTimeSpan : workload.Patience(awaitsResult: _locks <= 0);

    private async Task<TimeSpan> TrySkipAsync()
    {
        long version;
        lock (workload.Lock)
        {
            if (Hindrance() is var wait && wait != TimeSpan.Zero) return wait;
            version = workload.Version;
        }

        // A wake-up stays in the store until it has been dealt with, so one that is overdue holds time too.
        var wakeup = await NextWakeupAsync();
        lock (workload.Lock)
        {
            if (Hindrance() is var wait && wait != TimeSpan.Zero) return wait;

            var target = _sleepers.Select(sleeper => sleeper.Until).Aggregate(wakeup, Micros.Least);
            if (version == workload.Version) clock.SkipTo(Math.Min(target, EndOfTime));
            return Timeout.InfiniteTimeSpan;
        }
    }

    private async Task<long> NextWakeupAsync()
    {
        for (WakeupKey from = default; ;)
        {
            var page = await store.ReadWakeupsAsync(from, new(Micros.Never, Guid.Empty), WakeupsPerLook);
            if (page.FirstOrDefault(Matters) is { } next) return next.Key.DueAt;
            if (page.Count < WakeupsPerLook) return 0;
            from = page[^1].Key.Successor();
        }

        // Nobody waits for a deleted namespace, nor for the day on which a finished batch operation is forgotten.
        bool Matters(Wakeup wakeup) =>
            namespaces.IsLive(wakeup.Workflow.NamespaceId)
            && (wakeup.Workflow.Kind != MachineKind.Batch || wakeup.Key.DueAt < Now + Micros.Day);
    }

    private void Change(Action change)
    {
        lock (workload.Lock) change();
        workload.Changed.Ring();
    }

    private sealed record Sleeper(long Until, bool Unlocks);
}
