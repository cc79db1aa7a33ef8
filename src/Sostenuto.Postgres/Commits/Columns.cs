namespace Sostenuto.Postgres.Commits;

/// <summary>Rows that are sent as one array for each column.</summary>
internal sealed class Columns<TRow>(IEnumerable<TRow> rows, List<object> arrays)
{
    private readonly TRow[] _rows = [.. rows];

    public Columns<TRow> Add<T>(Converter<TRow, T> column)
    {
        arrays.Add(Array.ConvertAll(_rows, column));
        return this;
    }
}
