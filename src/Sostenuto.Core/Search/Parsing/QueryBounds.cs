namespace Sostenuto.Core.Search.Parsing;

/// <summary>Together these keep a query well within our stack, and within a database's depth and parameters.</summary>
internal static class QueryBounds
{
    public const int Characters = 200_000;

    /// <summary>Parentheses within parentheses.</summary>
    public const int Depth = 50;

    public const int Conditions = 1_000;

    /// <summary>Each phrase sought in a Text counts as a value.</summary>
    public const int Values = 5_000;

    public const int SortKeys = 10;
}
