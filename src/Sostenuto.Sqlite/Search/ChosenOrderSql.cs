using Sostenuto.Core.Search;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Sqlite.Search;

/// <summary>A page in the order of an ORDER BY.</summary>
internal static class ChosenOrderSql
{
    public static GeneratedSql Page(SearchScope scope, SearchCursor? after, long limit)
    {
        var parameters = new SqlParameters();
        List<Key> keys =
        [
            .. scope.Query.Order.Select(key =>
                new Key(FieldSql.Value(key.Field, parameters), key.Descending, FieldSql.IsAlwaysSet(key.Field))),
        ];
        var rows = $"SELECT {FoundRun.Columns}, {string.Join(", ", keys.Select(key => key.Value))} {Matches(scope, parameters)}";

        // Ties go the way of the last key, so that one index serves both directions.
        keys.Add(new("run_id", keys[^1].Descending, IsAlwaysSet: true));
        if (after is not null) rows += $" AND {Beyond(keys, [.. after.Keys, after.RunId], parameters)}";
        return new($"{rows} ORDER BY {string.Join(", ", keys.Select(Sorting))} LIMIT {parameters.Add(limit)}", parameters);
    }

    private static string Matches(SearchScope scope, SqlParameters parameters) =>
        scope.Query is { MatchesOnlyOpenRuns: false, Order: [{ Field.Column: ListingColumn.StartTime }, ..] }
            ? MatchSql.Of(scope, "INDEXED BY listings_by_start", parameters)
            : MatchSql.OfFewest(scope, parameters);

    private static string Sorting(Key key) =>
        $"{key.Value} {(key.Descending ? "DESC" : "ASC")}{(key.IsAlwaysSet ? "" : " NULLS LAST")}";

    // Each key is "not before the cursor, and either past it or beyond in the later keys". An index can seek to the first part.
    private static string Beyond(IReadOnlyList<Key> keys, IReadOnlyList<object?> cursor, SqlParameters parameters, int at = 0)
    {
        var (value, descending, isAlwaysSet) = keys[at];
        var past = descending ? "<" : ">";
        if (at == keys.Count - 1) return $"{value} {past} {parameters.Add(cursor[at])}";

        var laterKeys = Beyond(keys, cursor, parameters, at + 1);
        if (cursor[at] is null) return $"({value} IS NULL AND {laterKeys})";

        var bound = parameters.Add(cursor[at]);
        var amongSet = $"({value} {past}= {bound} AND ({value} {past} {bound} OR {laterKeys}))";
        return isAlwaysSet ? amongSet : $"({value} IS NULL OR {amongSet})";
    }

    private sealed record Key(string Value, bool Descending, bool IsAlwaysSet);
}
