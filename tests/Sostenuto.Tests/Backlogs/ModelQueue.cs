using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Backlogs;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Backlogs;

/// <summary>A backlog on a table in memory, whose reads take their rows at one moment and return at another.</summary>
internal sealed class ModelQueue
{
    private readonly Dictionary<(int Priority, string Key), SortedSet<BacklogTask>> _table = [];
    private Action _endRead;
    private int _offers;

    public ModelQueue(BacklogBounds bounds) =>
        Backlog = new(bounds, rank => Weights.GetValueOrDefault(rank.FairnessKey, rank.Weight));

    public Backlog Backlog { get; }

    public Dictionary<string, float> Weights { get; } = [];

    public HashSet<string> HeldKeys { get; } = [];

    public int Rows => _table.Values.Sum(lane => lane.Count);

    public bool IsReading => _endRead is not null;

    /// <summary>Stores a row without telling the backlog.</summary>
    public BacklogTask Store(TaskRank rank, long? offeredAt = null)
    {
        var task = new BacklogTask(default, Guid.Empty, new(default, "queue", rank, offeredAt ?? _offers, ++_offers, 0));
        _table.TryAdd((rank.Priority, rank.FairnessKey), []);
        _table[(rank.Priority, rank.FairnessKey)].Add(task);
        return task;
    }

    public void Offer(int count, string key, float weight = 1)
    {
        for (var i = 0; i < count; i++) Backlog.Add(Store(new(3, key, weight)));
    }

    /// <summary>Takes the next task, or else begins the read that is asked for.</summary>
    public BacklogTask TryTake()
    {
        var (task, read) = Backlog.Next(rank => !HeldKeys.Contains(rank.FairnessKey));
        if (task is not null) Backlog.Take(task);
        if (read is LanesRead sweep)
        {
            var lanes = _table
                .Where(lane => lane.Key.Priority == read.Priority && lane.Value.Count > 0)
                .Where(lane => string.CompareOrdinal(lane.Key.Key, sweep.AfterKey) > 0)
                .OrderBy(lane => lane.Key.Key, StringComparer.Ordinal)
                .Take(read.Limit).Select(lane => lane.Value.Min.Offer.Rank).ToList();
            _endRead = () => Backlog.EndRead(sweep, lanes);
        }
        else if (read is TasksRead page)
        {
            var tasks = _table[(read.Priority, page.Lane.Rank.FairnessKey)].Take(read.Limit).ToList();
            _endRead = () => Backlog.EndRead(page, tasks);
        }

        return task;
    }

    public void EndRead(bool fails = false)
    {
        if (fails) Backlog.AbandonRead();
        else _endRead?.Invoke();
        _endRead = null;
    }

    public void Start(BacklogTask task)
    {
        _table[(task.Offer.Rank.Priority, task.Offer.Rank.FairnessKey)].Remove(task);
        Backlog.Remove(task);
        Backlog.Settle(task);
    }

    public List<TaskOffer> Serve(int most = int.MaxValue)
    {
        var served = new List<TaskOffer>();
        for (EndRead(); served.Count < most; EndRead())
        {
            if (TryTake() is not { } task)
            {
                if (IsReading) continue;
                break;
            }

            Start(task);
            served.Add(task.Offer);
        }

        return served;
    }

    public Dictionary<string, int> Shares(int tasks) => Serve(tasks).CountBy(offer => offer.Rank.FairnessKey).ToDictionary();
}
