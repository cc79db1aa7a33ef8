using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Backlogs;

/// <summary>
/// The oldest tasks that share a priority and a fairness key. It keeps no cursor that could skip a row: rows are deleted
/// when their tasks start, so each read simply begins at the oldest.
/// </summary>
internal sealed class Lane(TaskRank firstRank, bool moreInStore)
{
    private readonly SortedSet<BacklogTask> _ready = [];
    private bool _moreInStore = moreInStore;
    private bool _reading;

    /// <summary>That of the task which was seen at its head last. Only the weight can differ between its tasks.</summary>
    public TaskRank Rank { get; set; } = firstRank;

    /// <summary>The virtual time at which it is next served, and a number that settles ties.</summary>
    public (double At, long Order) Turn { get; set; }

    /// <summary>The virtual time from which it has had its share, and may have to make room for other lanes.</summary>
    public double ShareEndsAt { get; init; }

    /// <summary>Whether no task is waiting, here or in the store.</summary>
    public bool IsEmpty => _ready.Count == 0 && !_moreInStore && !_reading;

    public IReadOnlyCollection<BacklogTask> Ready => _ready;

    /// <summary>Null if it has to be read first.</summary>
    public BacklogTask? Oldest => _reading ? null : _ready.Min;

    public void Add(BacklogTask task, int capacity)
    {
        // Older tasks wait in the store, and this one will be read after them.
        if (_moreInStore) return;
        _ready.Add(task);
        Trim(capacity);
    }

    public void Remove(BacklogTask task) => _ready.Remove(task);

    public void ExpectMoreInStore() => _moreInStore = true;

    /// <summary>The flag is cleared before the read and not after it, so that Add keeps a commit which the read misses.</summary>
    public void BeginRead() => (_reading, _moreInStore) = (true, false);

    public void EndRead(IReadOnlyList<BacklogTask> page, int limit, IReadOnlySet<BacklogTask> taken, int capacity)
    {
        _reading = false;
        _ready.UnionWith(page.Where(task => !taken.Contains(task)));
        if (page.Count == limit)
        {
            _moreInStore = true;
            _ready.RemoveWhere(task => task.CompareTo(page[^1]) > 0);
        }

        Trim(capacity);
    }

    public void AbandonRead()
    {
        (_reading, _moreInStore) = (false, true);
        _ready.Clear();
    }

    private void Trim(int capacity)
    {
        while (_ready.Count > capacity && _ready.Max is { } newest)
        {
            _ready.Remove(newest);
            _moreInStore = true;
        }
    }
}
