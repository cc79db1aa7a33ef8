using System.Text;

namespace Sostenuto.Core.Search.Parsing;

/// <summary>What each operator means, and which types have it.</summary>
internal static class Conditions
{
    private const int LastBeforeSurrogates = 0xD7FF;
    private const int FirstAfterSurrogates = 0xE000;
    private const int LastCodePoint = 0x10FFFF;

    /// <summary>The operands are read only once the operator is known to suit the field.</summary>
    public static Filter Of(SearchField field, Token @operator, IEnumerable<object> operands)
    {
        var spelling = @operator.Text.ToUpperInvariant();
        if (!Suits(field, spelling))
        {
            var reason = field.Column == ListingColumn.ExecutionStatus ? "which is a status" : $"whose type is {field.Type}";
            throw @operator.Refuse($"{spelling} is not supported for {field.Name}, {reason}");
        }

        List<object> values = [.. operands];
        return spelling switch
        {
            "IS" => new Lacks(new(field, [])),
            "!=" or "<>" => Test(Relation.In).Negated(),
            "<" => Test(Relation.Less),
            "<=" => Test(Relation.LessOrEqual),
            ">" => Test(Relation.Greater),
            ">=" => Test(Relation.GreaterOrEqual),
            "BETWEEN" => new Has(field, [new(Relation.GreaterOrEqual, [values[0]]), new(Relation.LessOrEqual, [values[1]])]),
            "STARTS_WITH" => new Has(field, PrefixRange((string)values[0])),
            _ => Test(Relation.In),
        };

        Filter Test(Relation relation) => field.Type == IndexedValueType.Text
            ? new Mentions(field, [.. values.Cast<string>()])
            : new Has(field, [new(relation, values)]);
    }

    private static bool Suits(SearchField field, string spelling) => spelling switch
    {
        "IS" or "=" or "==" or "!=" or "<>" => true,
        "IN" => field.Type != IndexedValueType.Text,
        "STARTS_WITH" => field is { Type: IndexedValueType.Keyword, Column: not ListingColumn.ExecutionStatus },
        _ => !field.HasManyValues,
    };

    // As a range, a prefix can use an index, and has no wildcards to escape.
    private static ValueTest[] PrefixRange(string prefix)
    {
        var from = new ValueTest(Relation.GreaterOrEqual, [prefix]);
        var runes = prefix.EnumerateRunes().ToArray();
        var last = Array.FindLastIndex(runes, rune => rune.Value < LastCodePoint);
        if (last < 0) return [from];

        runes[last] = new Rune(runes[last].Value == LastBeforeSurrogates ? FirstAfterSurrogates : runes[last].Value + 1);
        return [from, new(Relation.Less, [string.Concat(runes.Take(last + 1))])];
    }
}
