namespace Sostenuto.Engine.Storage.Searching;

/// <summary>A row of a page: the <see cref="Columns"/> of a hit, followed by the keys that it was sorted by.</summary>
internal sealed record FoundRun(SearchHit Hit, IReadOnlyList<object?> Keys)
{
    public const string Columns = "workflow_id, run_id, coalesce(closed_at, 0)";

    public const int FirstKey = 3;
}
