using Sostenuto.Core.Search;

namespace Sostenuto.Engine.Storage.Searching;

/// <summary>The order in which a statement would best read the listings.</summary>
internal enum SearchWalk
{
    Any,
    ByClose,
    ByStart,
}

internal sealed record GeneratedSql(string Text, IReadOnlyList<object> Values);

/// <summary>
/// The values of one generated statement, and the words in which the databases differ. Both have the tables <c>listings</c> and
/// <c>listing_values</c>. Whatever came from a caller reaches the SQL only as a value.
/// </summary>
internal abstract class SearchSql
{
    private readonly List<object> _values = [];

    /// <summary>A run id is stored as bytes, but it is a Keyword to a query.</summary>
    public abstract string RunIdText { get; }

    /// <summary>What is known of where the closed matches are in the order of closes.</summary>
    public (long Earliest, long Latest) ClosedBetween { get; init; } = (long.MinValue, long.MaxValue);

    /// <summary>For a statement of its own, if some matches may have closed later than that.</summary>
    public SearchSql? Stragglers { get; init; }

    /// <summary>Returns a numbered placeholder, which may be used anywhere in the statement, and more than once.</summary>
    public string Add(object value)
    {
        _values.Add(value);
        return Placeholder(_values.Count);
    }

    public GeneratedSql Finish(string text) => new(text, _values);

    /// <summary>Adds the name of an attribute, as it is stored.</summary>
    public virtual string Name(string attribute) => Add(attribute);

    /// <summary>Adds a value, as the field's are stored.</summary>
    public virtual string Operand(SearchField field, object value) => Add(value);

    /// <summary>The same test, in a form that the database evaluates without rounding. Its list may be empty.</summary>
    public virtual ValueTest Exact(SearchField field, ValueTest test) => test;

    /// <summary>What the field's index holds of a value, if that is only its beginning.</summary>
    public virtual string? IndexedPrefix(SearchField field, string value) => null;

    /// <summary>What an index holds of the value, if that equals one of the operands exactly when the value does.</summary>
    public virtual string? DecidingPrefix(SearchField field, string value, IEnumerable<object> operands) => null;

    /// <summary>One SELECT of a union that is ordered and limited as a whole.</summary>
    public virtual string UnionPart(string select, string orderAndLimit) => select;

    /// <summary>The one condition, if any, that finds the candidates, which are then sorted.</summary>
    public virtual Has? Lookup(SearchQuery query) => MatchSql.GuessLookup(query);

    /// <summary>What stands between FROM and the equals sign before the namespace.</summary>
    public abstract string Source(Has? lookup, SearchWalk walk);

    protected abstract string Placeholder(int number);
}
