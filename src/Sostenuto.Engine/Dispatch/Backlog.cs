using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Dispatch;

/// <summary>
/// The oldest tasks of one queue's backlog. It keeps no cursor that could skip a row: rows are deleted when their tasks
/// start, so each read simply begins at the oldest. Not thread-safe.
/// </summary>
internal sealed class Backlog(int capacity)
{
    private readonly SortedSet<BacklogTask> _ready = [];

    // Given to pollers, whose commits will delete the rows. Until then a read still returns them.
    private readonly HashSet<BacklogTask> _taken = [];
    private bool _moreInStore = true;
    private bool _reading;

    /// <summary>Whether no task is waiting, here or in the store.</summary>
    public bool IsEmpty => _ready.Count == 0 && !_moreInStore && !_reading;

    public IReadOnlyCollection<BacklogTask> Ready => _ready;

    public void Add(BacklogTask task)
    {
        // Older tasks wait in the store, and this one will be read after them.
        if (_moreInStore) return;
        _ready.Add(task);
        Trim();
    }

    public void Remove(BacklogTask task) => _ready.Remove(task);

    public void ExpectMoreInStore() => _moreInStore = true;

    public BacklogTask? Take()
    {
        if (_ready.Min is not { } oldest) return null;
        _ready.Remove(oldest);
        _taken.Add(oldest);
        return oldest;
    }

    public void Settle(BacklogTask task) => _taken.Remove(task);

    /// <summary>Takes back a task that could not be started.</summary>
    public void Return(BacklogTask task)
    {
        _taken.Remove(task);
        _ready.Add(task);
        Trim();
    }

    /// <summary>Returns how many rows to read, or 0 if no read is called for.</summary>
    public int BeginRead()
    {
        if (_reading || !_moreInStore) return 0;
        // Cleared before the read and not after it, so that a commit which the read misses is added by Add.
        (_reading, _moreInStore) = (true, false);
        return capacity + _taken.Count;
    }

    public void EndRead(IReadOnlyList<BacklogTask> page, int limit)
    {
        _reading = false;
        _ready.UnionWith(page.Where(task => !_taken.Contains(task)));
        if (page.Count == limit)
        {
            _moreInStore = true;
            _ready.RemoveWhere(task => task.CompareTo(page[^1]) > 0);
        }

        Trim();
    }

    public void AbandonRead() => (_reading, _moreInStore) = (false, true);

    private void Trim()
    {
        while (_ready.Count > capacity && _ready.Max is { } newest)
        {
            _ready.Remove(newest);
            _moreInStore = true;
        }
    }
}
