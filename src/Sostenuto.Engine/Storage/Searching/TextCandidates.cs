using Sostenuto.Core.Search;

namespace Sostenuto.Engine.Storage.Searching;

/// <summary>
/// Turns a search with Text conditions into one that the index can answer, for the runs that may match. A phrase is replaced by
/// its rarest word, in each spelling that the index holds: "cafe", "café" and so on. <see cref="TextCheck"/> then judges those
/// runs. This class does no I/O: a store runs its statements, on the snapshot of the search, and adds their rows.
/// </summary>
internal sealed class TextCandidates(SearchScope scope)
{
    // A word past these bounds is not looked up, which makes its search slower and no less exact.
    private const int LongestWord = 200;
    private const int MostPrefixes = 5_000;

    private const int MostCounted = 1_000;

    private readonly Dictionary<(SearchField Field, string Word), HashSet<string>> _spellings = [];
    private readonly Dictionary<(SearchField Field, string Spelling), long> _counts = [];
    private readonly List<(string Spelling, long Count)> _rows = [];

    /// <summary>The search to run, once the rows of all statements have been added.</summary>
    public SearchScope Scope => TextCheck.ConditionsOf(scope.Query.Filter).Any()
        ? scope with { Query = scope.Query with { Filter = Widened(scope.Query.Filter) }, Check = new(scope.Query.Filter) }
        : scope;

    /// <summary>Each statement gives rows of a word and a number, which the next statement may depend on.</summary>
    public IEnumerable<GeneratedSql> Statements(Func<SearchSql> newSql)
    {
        var sought = TextCheck.ConditionsOf(scope.Query.Filter).Where(condition => !condition.IsNegated);
        foreach (var conditions in sought.GroupBy(condition => condition.Field))
        {
            var field = conditions.Key;
            var phrases = conditions.SelectMany(condition => condition.Phrases).Select(TextWords.Indexed).ToList();
            var prefixes = Register(field, phrases.SelectMany(words => words));
            if (prefixes.Count == 0) continue;

            yield return AccentedWords(field, prefixes, newSql());
            foreach (var (spelling, _) in _rows) SpellingsOf(field, TextWords.Folded(spelling))?.Add(spelling);
            _rows.Clear();

            var rivals = phrases.Where(words => words.Count > 1).SelectMany(words => words)
                .SelectMany(word => SpellingsOf(field, word) ?? []).Distinct().Take(MostPrefixes).ToList();
            if (rivals.Count == 0) continue;

            yield return Counts(field, rivals, newSql());
            foreach (var (spelling, count) in _rows) _counts[(field, spelling)] = count;
            _rows.Clear();
        }
    }

    public void Add(IEnumerable<(string Spelling, long Count)> rows) => _rows.AddRange(rows);

    private HashSet<string>? SpellingsOf(SearchField field, string word) => _spellings.GetValueOrDefault((field, word));

    /// <summary>Notes the words to look up, and returns all of their prefixes, from the empty one to the whole word.</summary>
    private HashSet<string> Register(SearchField field, IEnumerable<string> words)
    {
        HashSet<string> prefixes = [];
        foreach (var word in words.Where(word => word.Length <= LongestWord).TakeWhile(_ => prefixes.Count < MostPrefixes))
        {
            _spellings[(field, word)] = [word];
            var lengths = Enumerable.Range(0, word.Length).Where(length => !char.IsLowSurrogate(word[length]));
            prefixes.UnionWith(lengths.Select(length => word[..length]).Append(word));
        }

        return prefixes;
    }

    // Another spelling of a word begins like the word, up to its first accent. So it lies in one of a few narrow spans of the
    // index, which the statement walks from one distinct word to the next, however many runs have each.
    private GeneratedSql AccentedWords(SearchField field, IEnumerable<string> prefixes, SearchSql sql)
    {
        var value = IndexedValue(field, sql);
        var spans = Accents.Spans.Select(span => $"({sql.Operand(field, span.After)}, {sql.Operand(field, span.Before)})");
        return sql.Finish($"""
            WITH RECURSIVE prefixes (prefix) AS ({Values(field, prefixes, sql)}),
            spans (low, high) AS (VALUES {string.Join(", ", spans)}),
            walk (word, high, steps) AS (
                SELECT prefix || low, prefix || high, 0 FROM prefixes CROSS JOIN spans
                UNION ALL
                SELECT (SELECT {value} {Entries(field, sql)} AND {value} > word AND {value} < high ORDER BY 1 LIMIT 1),
                    high, steps + 1
                FROM walk WHERE word IS NOT NULL)
            SELECT word, 0 FROM walk WHERE word IS NOT NULL AND steps > 0
            """);
    }

    private GeneratedSql Counts(SearchField field, IEnumerable<string> spellings, SearchSql sql) => sql.Finish($"""
        WITH words (word) AS ({Values(field, spellings, sql)})
        SELECT word, (
            SELECT count(*) FROM (SELECT 1 {Entries(field, sql)} AND {IndexedValue(field, sql)} = word LIMIT {MostCounted}) runs)
        FROM words
        """);

    private string Entries(SearchField field, SearchSql sql) =>
        FieldSql.Rows($"namespace_id = {sql.Add(scope.NamespaceId)}", field, sql);

    private static string IndexedValue(SearchField field, SearchSql sql) => sql.IndexedPrefix(field, "value") ?? "value";

    private static string Values(SearchField field, IEnumerable<string> texts, SearchSql sql) =>
        $"VALUES {string.Join(", ", texts.Select(text => $"({sql.Operand(field, text)})"))}";

    // A filter has no NOT, so widening any of its conditions loses no match.
    private Filter Widened(Filter filter) => filter switch
    {
        AllOf all => AllOf.Of(all.Parts.Select(Widened)),
        AnyOf any => AnyOf.Of(any.Parts.Select(Widened)),
        Mentions { IsNegated: true } => new AllOf([]),
        Mentions condition => AnyOf.Of(condition.Phrases.Select(phrase => RarestWord(condition.Field, phrase))),
        _ => filter,
    };

    private Has RarestWord(SearchField field, string phrase)
    {
        var rarest = TextWords.Indexed(phrase).Select(word => SpellingsOf(field, word)).OfType<HashSet<string>>()
            .MinBy(spellings => spellings.Sum(spelling => _counts.GetValueOrDefault((field, spelling))));
        return new(field, rarest is null ? [] : [new(Relation.In, [.. rarest])]);
    }
}
