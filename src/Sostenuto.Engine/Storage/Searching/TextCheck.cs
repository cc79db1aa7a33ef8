using Sostenuto.Core.Search;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Engine.Storage.Searching;

/// <summary>
/// Judges the candidates of a filter that has Text conditions. Each row carries the run's texts, and the truth of the other
/// parts of the filter as the database found it. For one thread at a time.
/// </summary>
internal sealed class TextCheck
{
    private readonly List<SearchField> _texts;
    private readonly List<Filter> _otherParts = [];
    private readonly Func<Row, bool> _holds;

    public TextCheck(Filter filter)
    {
        _texts = [.. ConditionsOf(filter).Select(condition => condition.Field).Distinct()];

        // Every candidate already meets the required parts that have no Text condition.
        _holds = Compile(filter is AllOf all ? new AllOf([.. all.Parts.Where(HasText)]) : filter);
    }

    public static IEnumerable<Mentions> ConditionsOf(Filter filter) => filter switch
    {
        AllOf all => all.Parts.SelectMany(ConditionsOf),
        AnyOf any => any.Parts.SelectMany(ConditionsOf),
        Mentions condition => [condition],
        _ => [],
    };

    /// <summary>The columns to select last, each after a comma.</summary>
    public string Columns(SearchSql sql)
    {
        var filter = new FilterSql(sql, namespaceId: "", lookup: null);
        var texts = _texts.Select(text =>
            "(SELECT data FROM run_parts WHERE run_parts.run_id = listings.run_id " +
            $"AND run_parts.kind = {(int)PartKind.SearchAttribute} AND key = {sql.Name(text.Name)})");
        var truths = _otherParts.Select(part => $"CASE WHEN {filter.Compile(part)} THEN 1 END");
        return string.Concat(texts.Concat(truths).Select(column => $", {column}"));
    }

    /// <summary>The columns are numbered from the first of <see cref="Columns"/>.</summary>
    public bool Holds(Func<int, bool> isNull, Func<int, byte[]> bytes) => _holds(new(
        [.. _texts.Select((_, column) => isNull(column) ? "" : FoldedText(bytes(column)))],
        part => !isNull(_texts.Count + part)));

    private static bool HasText(Filter filter) => ConditionsOf(filter).Any();

    private static string FoldedText(byte[] payload) =>
        TextWords.Folded(IndexedAttribute.ReadText(Payload.Parser.ParseFrom(payload)) ?? "");

    private Func<Row, bool> Compile(Filter filter)
    {
        if (filter is Mentions condition)
        {
            var text = _texts.IndexOf(condition.Field);
            return row => condition.IsTrueOf(row.Texts[text]);
        }

        if (!HasText(filter))
        {
            var part = _otherParts.Count;
            _otherParts.Add(filter);
            return row => row.IsTrue(part);
        }

        var parts = (filter is AllOf all ? all.Parts : ((AnyOf)filter).Parts).Select(Compile).ToList();
        return filter is AllOf ? row => parts.TrueForAll(holds => holds(row)) : row => parts.Exists(holds => holds(row));
    }

    private sealed record Row(string[] Texts, Func<int, bool> IsTrue);
}
