using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Engine.TimeSkipping;

/// <summary>
/// Moves the clock to the next wake-up whenever skipping is unlocked and nothing is in hand. The engine knows nothing of it.
/// </summary>
internal sealed class TimeSkipper(SkippingClock clock, Workload workload, IStore store, NamespaceRegistry namespaces)
{
    private const int WakeupsPerLook = 100;

    private readonly List<Sleeper> _sleepers = [];
    private int _locks = 1;

    public long Now => Micros.Of(clock.GetUtcNow());

    public void Lock() => Change(() =>
    {
        _locks++;
        workload.ResultArrived();
    });

    public void Unlock() => Change(() => _locks = _locks > 0 ? _locks - 1 : throw Unbalanced());

    public void RequireLocked()
    {
        lock (workload.Lock)
        {
            if (Holds() <= 0) throw Unbalanced();
        }
    }

    /// <summary>
    /// Returns whether the clock reached the instant. An unlocking sleep lifts one lock, or one running activity, until then.
    /// </summary>
    public async Task<bool> SleepUntilAsync(long instant, bool unlocks, CancellationToken patience)
    {
        if (instant - Now > Micros.Longest) throw RefusalException.Invalid("A sleep cannot be longer than 100 years.");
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
        namespaces.Changed += () => Change(() => workload.ForgetDeleted(namespaces));
        while (!stop.IsCancellationRequested) await workload.Changed.WaitAsync(await TrySkipAsync(), stop);
    }

    private static RefusalException Unbalanced() =>
        new(RefusalCode.FailedPrecondition, "Time skipping is not locked, so it cannot be unlocked.");

    private int Holds() => _locks + workload.RunningActivities - _sleepers.Count(sleeper => sleeper.Unlocks);

    /// <summary>
    /// How long to wait before trying again, unless something changes first. Zero means that time may skip now.
    /// </summary>
    private TimeSpan Hindrance() =>
        Holds() > 0 || workload.IsBusy ? Timeout.InfiniteTimeSpan : workload.Patience(awaitsResult: _locks == 0);

    private async Task<TimeSpan> TrySkipAsync()
    {
        long version;
        lock (workload.Lock)
        {
            if (Hindrance() is var wait && wait != TimeSpan.Zero) return wait;
            version = workload.Version;
        }

        // A wake-up stays in the store until it has been dealt with, so one that is overdue holds time too.
        var wakeups = await store.ReadWakeupsAsync(default, new(Micros.Never, Guid.Empty), WakeupsPerLook);
        lock (workload.Lock)
        {
            if (Hindrance() is var wait && wait != TimeSpan.Zero) return wait;

            // Nobody waits for the day on which a finished batch operation is forgotten.
            var next = wakeups.Where(w => w.Workflow.Kind != MachineKind.Batch || w.Key.DueAt < Now + Micros.Day);
            var targets = next.Select(wakeup => wakeup.Key.DueAt).Concat(_sleepers.Select(sleeper => sleeper.Until));
            if (version == workload.Version) clock.SkipTo(targets.DefaultIfEmpty().Min());
            return Timeout.InfiniteTimeSpan;
        }
    }

    private void Change(Action change)
    {
        lock (workload.Lock) change();
        workload.Changed.Ring();
    }

    private sealed record Sleeper(long Until, bool Unlocks);
}
