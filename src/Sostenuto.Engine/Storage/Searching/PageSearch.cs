namespace Sostenuto.Engine.Storage.Searching;

/// <summary>The search for one page. It does no I/O: a store runs its statements, on one snapshot, and adds their rows.</summary>
internal sealed class PageSearch
{
    private const int MostRowsInRound = 20_000;

    private readonly SearchScope _scope;
    private readonly int _pageSize;
    private readonly SearchCursor? _after;
    private readonly List<FoundRun> _found = [];
    private FoundRun? _lastRow;

    /// <summary>How many more rows the current round reads.</summary>
    private long _wanted;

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

    /// <summary>Each depends on the rows that were added for the one before.</summary>
    public IEnumerable<GeneratedSql> Statements(Func<SearchSql> newSql)
    {
        // One run more than the page tells whether another page follows. If some rows turn out to be no match, further rounds
        // read on from the last row, and grow so that they stay few.
        var after = _after;
        for (var rows = _pageSize + 1L; ; rows = Math.Max(rows, Math.Min(rows * 4, MostRowsInRound)))
        {
            _wanted = rows;
            foreach (var statement in Round(after, newSql)) yield return statement;
            if (_wanted > 0 || _found.Count > _pageSize || _lastRow is null) yield break;
            after = new(_lastRow.Hit.RunId, _lastRow.Keys, Horizon);
        }
    }

    public void Add(IEnumerable<FoundRun> rows)
    {
        foreach (var row in rows)
        {
            _wanted--;
            _lastRow = row;
            if (row.IsMatch && _found.Count <= _pageSize) _found.Add(row);
        }
    }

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

    private IEnumerable<GeneratedSql> Round(SearchCursor? after, Func<SearchSql> newSql)
    {
        if (_scope.Query.HasOrder)
        {
            yield return ChosenOrderSql.Page(_scope, after, _wanted, newSql());
            yield break;
        }

        var isPastOpenRuns = after?.Keys[0] is not null;
        if (!isPastOpenRuns && !_scope.Query.MatchesOnlyClosedRuns)
        {
            yield return DefaultOrderSql.Open(_scope, Horizon, after, _wanted, newSql());
        }

        if (_scope.Query.MatchesOnlyOpenRuns) yield break;
        var closed = newSql();
        if (_wanted > 0 && closed.Stragglers is { } stragglers)
        {
            yield return DefaultOrderSql.Closed(_scope, Horizon, after, _wanted, stragglers);
        }

        if (_wanted > 0) yield return DefaultOrderSql.Closed(_scope, Horizon, after, _wanted, closed);
    }

    private ByteString TokenAfter(int hits) => _found.Count > hits && _found[hits - 1] is var last
        ? new SearchCursor(last.Hit.RunId, last.Keys, Horizon).ToToken(_scope)
        : ByteString.Empty;
}
