using System.Globalization;
using Sostenuto.Core.Search;

namespace Sostenuto.Core.Tests.Search;

/// <summary>A schema with an attribute of each type, and a short notation for what a query came to mean.</summary>
internal static class Queries
{
    public static readonly Dictionary<string, IndexedValueType> Custom = new()
    {
        ["Name"] = IndexedValueType.Keyword,
        ["Notes"] = IndexedValueType.Text,
        ["Count"] = IndexedValueType.Int,
        ["Price"] = IndexedValueType.Double,
        ["Paid"] = IndexedValueType.Bool,
        ["Due"] = IndexedValueType.Datetime,
        ["Tags"] = IndexedValueType.KeywordList,
        ["Order"] = IndexedValueType.Int,
        ["ship to"] = IndexedValueType.Keyword,
    };

    public static readonly SearchSchema Schema = SearchSchema.ForWorkflows(Custom);

    public static SearchQuery Parse(string text) => SearchQuery.Parse(text, Schema);

    public static object OnlyValue(string text) => Assert.Single(Assert.IsType<Has>(Parse(text).Filter).Equality);

    public static string Refusal(string text) => Scenario.Refused(RefusalCode.InvalidArgument, () => Parse(text)).Message;

    public static string Show(Filter filter) => filter switch
    {
        AllOf all => $"all({string.Join("; ", all.Parts.Select(Show))})",
        AnyOf any => $"any({string.Join("; ", any.Parts.Select(Show))})",
        Lacks lacks => $"lacks({Show(lacks.Sought)})",
        Mentions text => $"{text.Field.Name} {(text.IsNegated ? "omits" : "mentions")} {string.Join(',', text.Phrases)}",
        _ => string.Join(' ', ((Has)filter).Tests.Select(Show).Prepend(((Has)filter).Field.Name)),
    };

    private static string Show(ValueTest test) =>
        $"{test.Relation} " +
        string.Join(',', test.Operands.Select(value => Convert.ToString(value, CultureInfo.InvariantCulture)));
}
