using Sostenuto.Core.Search;

namespace Sostenuto.Engine.Storage.Searching;

/// <summary>A page in the order of an ORDER BY.</summary>
internal static class ChosenOrderSql
{
    public static GeneratedSql Page(SearchScope scope, SearchCursor? after, long limit, SearchSql sql)
    {
        List<Key> keys =
        [
            .. scope.Query.Order.Select((key, at) => new Key(
                FieldSql.Value(key.Field, sql),
                key.Descending,
                FieldSql.IsAlwaysSet(key.Field),
                after?.Keys[at] is { } last ? sql.Operand(key.Field, last) : null)),
        ];
        var rows = $"SELECT {FoundRun.Columns}, {string.Join(", ", keys.Select(key => key.Value))}"
            + $"{scope.Check?.Columns(sql)} {Matches(scope, sql)}";

        // Sorting by a prefix first changes no order, and lets its index supply it.
        var first = scope.Query.Order[0].Field;
        if (first.Column is not null && sql.IndexedPrefix(first, keys[0].Value) is { } prefix)
        {
            var cursor = keys[0].Cursor is { } whole ? sql.IndexedPrefix(first, whole) : null;
            keys.Insert(0, keys[0] with { Value = prefix, Cursor = cursor });
        }

        // Ties go the way of the last key, so that one index serves both directions.
        keys.Add(new("run_id", keys[^1].Descending, IsAlwaysSet: true, after is null ? null : sql.Add(after.RunId)));
        if (after is not null) rows += $" AND {Beyond(keys)}";
        return sql.Finish($"{rows} ORDER BY {string.Join(", ", keys.Select(Sorting))} LIMIT {sql.Add(limit)}");
    }

    private static string Matches(SearchScope scope, SearchSql sql) =>
        scope.Query is { MatchesOnlyOpenRuns: false, Order: [{ Field.Column: ListingColumn.StartTime }, ..] }
            ? MatchSql.Of(scope, SearchWalk.ByStart, sql)
            : MatchSql.OfFewest(scope, sql);

    private static string Sorting(Key key) =>
        $"{key.Value} {(key.Descending ? "DESC" : "ASC")}{(key.IsAlwaysSet ? "" : " NULLS LAST")}";

    // Each key is "not before the cursor, and either past it or beyond in the later keys". An index can seek to the first part.
    private static string Beyond(IReadOnlyList<Key> keys, int at = 0)
    {
        var (value, descending, isAlwaysSet, cursor) = keys[at];
        var past = descending ? "<" : ">";
        if (at == keys.Count - 1) return $"{value} {past} {cursor}";

        var laterKeys = Beyond(keys, at + 1);
        if (cursor is null) return $"({value} IS NULL AND {laterKeys})";

        var amongSet = $"({value} {past}= {cursor} AND ({value} {past} {cursor} OR {laterKeys}))";
        return isAlwaysSet ? amongSet : $"({value} IS NULL OR {amongSet})";
    }

    /// <summary><paramref name="Cursor"/> is the SQL for the value that the last page ended with, if that was set.</summary>
    private sealed record Key(string Value, bool Descending, bool IsAlwaysSet, string? Cursor);
}
