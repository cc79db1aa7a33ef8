namespace Sostenuto.Engine.Storage.Searching;

/// <summary>The search for one page. It does no I/O: a store runs its statements, on one snapshot, and adds their rows.</summary>
internal sealed class PageSearch
{
    private readonly SearchScope _scope;
    private readonly int _pageSize;
    private readonly SearchCursor? _after;
    private readonly List<FoundRun> _found = [];

    public PageSearch(SearchScope scope, int pageSize, ByteString pageToken)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(pageSize);
        (_scope, _pageSize, _after) = (scope, pageSize, SearchCursor.Read(pageToken, scope));
        Horizon = _after?.Horizon ?? new(0, []);
    }

    /// <summary>Whether the store must first set <see cref="Horizon"/> to the present.</summary>
    public bool NeedsHorizon => _after is null && !_scope.Query.HasOrder;

    public CloseHorizon Horizon { get; set; }

    public int KeyCount => _scope.Query.HasOrder ? _scope.Query.Order.Count : 2;

    public IEnumerable<SearchHit> Hits => _found.Take(_pageSize).Select(run => run.Hit);

    // One run more than the page tells whether another page follows.
    private long Wanted => _pageSize + 1L - _found.Count;

    /// <summary>Each depends on the rows that were added for the one before.</summary>
    public IEnumerable<GeneratedSql> Statements(Func<SearchSql> newSql)
    {
        if (_scope.Query.HasOrder)
        {
            yield return ChosenOrderSql.Page(_scope, _after, Wanted, newSql());
            yield break;
        }

        var isPastOpenRuns = _after?.Keys[0] is not null;
        if (!isPastOpenRuns && !_scope.Query.MatchesOnlyClosedRuns)
        {
            yield return DefaultOrderSql.Open(_scope, Horizon, _after, Wanted, newSql());
        }

        if (_scope.Query.MatchesOnlyOpenRuns) yield break;
        var closed = newSql();
        if (Wanted > 0 && closed.Stragglers is { } stragglers)
        {
            yield return DefaultOrderSql.Closed(_scope, Horizon, _after, Wanted, stragglers);
        }

        if (Wanted > 0) yield return DefaultOrderSql.Closed(_scope, Horizon, _after, Wanted, closed);
    }

    public void Add(IEnumerable<FoundRun> rows) => _found.AddRange(rows);

    public SearchPage ToPage() => new([.. Hits], TokenAfter(_pageSize));

    /// <summary>The page that ends with these runs, which are those of the first hits.</summary>
    public ListedPage ToPage(IReadOnlyList<StoredRun> runs)
    {
        foreach (var (at, hit) in Hits.Take(Math.Max(runs.Count, 1)).Index())
        {
            if (runs.ElementAtOrDefault(at)?.RunId != hit.RunId)
            {
                throw new InvalidDataException($"Run {hit.RunId} is listed, but missing from the store.");
            }
        }

        return new([.. Hits.Zip(runs, (hit, run) => (hit.WorkflowId, run))], TokenAfter(runs.Count));
    }

    private ByteString TokenAfter(int hits) => _found.Count > hits && _found[hits - 1] is var last
        ? new SearchCursor(last.Hit.RunId, last.Keys, Horizon).ToToken(_scope)
        : ByteString.Empty;
}
