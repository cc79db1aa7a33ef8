namespace Sostenuto.Sqlite.Search;

/// <summary>The values of one generated statement. Whatever came from a caller reaches the SQL only through here.</summary>
internal sealed class SqlParameters
{
    private readonly List<object?> _values = [];

    public IReadOnlyList<object?> Values => _values;

    /// <summary>Returns a numbered placeholder, which may be used anywhere in the statement, and more than once.</summary>
    public string Add(object? value)
    {
        _values.Add(value);
        return $"?{_values.Count}";
    }
}

internal sealed record GeneratedSql(string Text, SqlParameters Parameters);
