using Microsoft.Extensions.Logging;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Shards;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Telemetry;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Wakeups;

/// <summary>Wakes a run or another machine. Returns false if that very wake-up is still its stored one.</summary>
internal delegate Task<bool> WakeRun(Wakeup wakeup);

/// <summary>Wakes runs when they are due, and moves the window on. One timer serves both, and nothing polls.</summary>
internal sealed class WakeupScheduler : IAsyncDisposable
{
    private const long WindowSpan = 5 * Micros.Minute;
    private const long ReadPause = Micros.Second;
    private const int MostInFlight = 256;

    private readonly Lock _lock = new();
    private readonly IStore _store;
    private readonly ShardLeases _shards;
    private readonly TimeProvider _clock;
    private readonly ILogger _logger;
    private readonly Func<int> _capacity;
    private readonly WakeupWindow _window;
    private readonly Alarm _alarm;

    // Failed wake-ups wait apart, so that a run that can never wake holds up no other.
    private readonly PriorityQueue<Wakeup, long> _retries = new();
    private readonly TaskCompletionSource _stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private WakeRun? _wake;
    private int _inFlight;
    private long _readPausedUntil;
    private bool _stopping;

    public WakeupScheduler(IStore store, ShardLeases shards, Func<int> capacity, TimeProvider clock, ILogger logger)
    {
        (_store, _shards, _capacity, _clock, _logger) = (store, shards, capacity, clock, logger);
        _window = new(capacity, WindowSpan);
        _alarm = new(clock, () => Update(() => _alarm?.Rang()));
        shards.Gained += ReadAllAgain;
    }

    private long Now => Micros.Of(_clock.GetUtcNow());

    public void Start(WakeRun wake) => Update(() => _wake = wake);

    /// <summary>For when wake-ups have become this node's to act on that it has never read, or has passed over.</summary>
    public void ReadAllAgain() => Update(() =>
    {
        _window.PullBack(default);
        _readPausedUntil = 0;
    });

    public void Committed(WorkflowKey workflow, RunWrite write)
    {
        if (write.WakeAt == write.PreviousWakeAt) return;
        Update(() =>
        {
            if (write.PreviousWakeAt != 0) _window.Remove(new(new(write.PreviousWakeAt, write.RunId), workflow));
            if (write.WakeAt != 0) _window.Add(new(new(write.WakeAt, write.RunId), workflow));
        });
    }

    public void Doubt(RunWrite write)
    {
        if (write.WakeAt != 0 && write.WakeAt != write.PreviousWakeAt)
        {
            Update(() => _window.PullBack(new(write.WakeAt, write.RunId)));
        }
    }

    public async ValueTask DisposeAsync()
    {
        Update(() => _stopping = true);
        await _stopped.Task;
        _alarm.Dispose();
    }

    /// <summary>Makes a change, starts whatever is then due, and sets the alarm for the rest.</summary>
    private void Update(Action change)
    {
        lock (_lock)
        {
            change();
            if (_stopping && _inFlight == 0) _stopped.TrySetResult();
            if (_stopping || _wake is not { } wake) return;
            do StartDueWork(wake, Now);
            while (!_alarm.TrySet(NextWorkAt()));
        }
    }

    private void StartDueWork(WakeRun wake, long now)
    {
        while (_inFlight < MostInFlight && (_window.TakeDue(now) ?? TakeRetry(now)) is { } wakeup)
        {
            Instruments.Woken(wakeup.Key.DueAt, now);
            Launch(() => WakeAsync(wake, wakeup));
        }

        if (now < _readPausedUntil || _window.BeginRead(now) is not { } read) return;

        // A node has no shards until it has joined its cluster. Gaining some makes it read again.
        int[] held = [.. _shards.Held.Select(lease => lease.Shard)];
        if (held.Length == 0) _window.EndRead(read, []);
        else Launch(() => ReadAsync(read, held));
    }

    private long NextWorkAt()
    {
        var read = Math.Max(_window.NextReadAt, _readPausedUntil);
        var retry = _retries.TryPeek(out _, out var retryAt) ? retryAt : Micros.Never;
        return _inFlight < MostInFlight ? Math.Min(Math.Min(_window.NextDueAt, retry), read) : read;
    }

    private Wakeup? TakeRetry(long now) =>
        _retries.TryPeek(out _, out var retryAt) && retryAt <= now ? _retries.Dequeue() : null;

    private void Launch(Func<Task> work)
    {
        _inFlight++;
        _ = Task.Run(async () =>
        {
            await work();
            Update(() => _inFlight--);
        });
    }

    private async Task WakeAsync(WakeRun wake, Wakeup wakeup)
    {
        try
        {
            // The run keeps the wake-up that we have taken if it has more letters, or if the clock has stepped back since.
            if (!await wake(wakeup)) Update(() => _window.Add(wakeup));
        }
        catch (ShardLostException)
        {
            // The shard's new owner wakes it.
        }
        catch (Exception failure)
        {
            var pause = StepFailures.Report(_logger, wakeup.Key.RunId, failure);
            Update(() =>
            {
                if (_retries.Count < _capacity()) _retries.Enqueue(wakeup, Micros.Of(_clock.GetUtcNow() + pause));
                else Reread(wakeup.Key);
            });
        }
    }

    private void Reread(WakeupKey from)
    {
        _window.PullBack(from);
        _readPausedUntil = Now + ReadPause;
    }

    private async Task ReadAsync(WakeupRead read, int[] held)
    {
        try
        {
            Instruments.WakeupsRead();
            var page = await _store.ReadWakeupsAsync(
                read.From, read.Before, read.Limit, held.Length == ShardLeases.ShardCount ? null : held);
            Update(() => _window.EndRead(read, page));
        }
        catch (Exception failure)
        {
            _logger.WakeupReadFailed(failure);
            Update(() =>
            {
                _window.AbandonRead();
                _readPausedUntil = Now + ReadPause;
            });
        }
    }
}
