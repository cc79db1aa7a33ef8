namespace Sostenuto.Engine.Storage.Searching;

/// <summary>
/// A row of a page: the <see cref="Columns"/> of a hit, the keys that it was sorted by, and the columns of a
/// <see cref="TextCheck"/> if there is one. Only that check can find that a row is no match.
/// </summary>
internal sealed record FoundRun(SearchHit Hit, IReadOnlyList<object?> Keys, bool IsMatch)
{
    public const string Columns = "workflow_id, run_id, coalesce(closed_at, 0)";

    public const int FirstKey = 3;
}
