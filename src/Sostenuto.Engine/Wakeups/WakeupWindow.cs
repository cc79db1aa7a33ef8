using Sostenuto.Core.Time;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Wakeups;

internal sealed record WakeupRead(WakeupKey From, WakeupKey Before, int Limit);

/// <summary>
/// The next few minutes of wake-ups. The store has the last word, and one invariant makes it safe not to ask it:
/// every stored wake-up below the horizon is in here or has been taken. A stale extra one does no harm.
/// Not thread-safe.
/// </summary>
internal sealed class WakeupWindow(Func<int> capacity, long spanMicros)
{
    private readonly SortedSet<Wakeup> _wakeups = new(Comparer<Wakeup>.Create((left, right) => left.Key.CompareTo(right.Key)));
    private WakeupKey _horizon;

    // Commits below this go straight in. It runs ahead of the horizon during a read, because the read may not see them.
    private WakeupKey _reach;
    private bool _reading;

    public int Count => _wakeups.Count;

    public long NextDueAt => _wakeups.Min?.Key.DueAt ?? Micros.Never;

    /// <summary>The window moves on when a fifth of its span is left, but only while there is room for a read.</summary>
    public long NextReadAt => _reading || Count > capacity() / 2 ? Micros.Never : _horizon.DueAt - (spanMicros / 5);

    public void Add(Wakeup wakeup)
    {
        if (!(wakeup.Key < _reach)) return;
        _wakeups.Add(wakeup);
        if (Count > capacity() && _wakeups.Max is { } latest) PullBack(latest.Key);
    }

    public void Remove(Wakeup wakeup) => _wakeups.Remove(wakeup);

    public Wakeup? TakeDue(long now)
    {
        if (_wakeups.Min is not { } earliest || earliest.Key.DueAt > now) return null;
        _wakeups.Remove(earliest);
        return earliest;
    }

    /// <summary>Gives up all knowledge from <paramref name="key"/> on, including what a read in progress will bring.</summary>
    public void PullBack(WakeupKey key)
    {
        if (key < _reach) _reach = key;
        if (key < _horizon) _horizon = key;
        while (_wakeups.Max is { } latest && !(latest.Key < _reach)) _wakeups.Remove(latest);
    }

    public WakeupRead? BeginRead(long now)
    {
        if (now < NextReadAt) return null;
        _reading = true;
        _reach = new(now + spanMicros, Guid.Empty);
        return new(_horizon, _reach, Math.Max(capacity() / 2, 1));
    }

    public void EndRead(WakeupRead read, IReadOnlyList<Wakeup> page)
    {
        if (page.Count == read.Limit) PullBack(page[^1].Key.Successor());
        foreach (var wakeup in page) Add(wakeup);
        (_horizon, _reading) = (_reach, false);
    }

    public void AbandonRead()
    {
        PullBack(_horizon);
        _reading = false;
    }
}
