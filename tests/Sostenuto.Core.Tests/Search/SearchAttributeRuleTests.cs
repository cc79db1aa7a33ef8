using Sostenuto.Core.Search;
using Temporalio.Api.Common.V1;
using Temporalio.Common;

namespace Sostenuto.Core.Tests.Search;

public sealed class SearchAttributeRuleTests
{
    [Theory]
    [InlineData("Name", "\"a\"", "Keyword")]
    [InlineData("Name", "[\"a\"]", "Keyword")]
    [InlineData("Name", "null", "Keyword")]
    [InlineData("Notes", "\"\"", "Text")]
    [InlineData("Count", "[-9223372036854775808]", "Int")]
    [InlineData("Count", "[]", "Int")]
    [InlineData("Price", "2", "Double")]
    [InlineData("Paid", "[false]", "Bool")]
    [InlineData("Due", "[\"2030-01-31T12:00:00.000Z\"]", "Datetime")]
    [InlineData("Due", "\"0001-01-01T00:00:00+01:00\"", "Datetime")]
    [InlineData("Tags", "[\"a\", \"b\", \"a\"]", "KeywordList")]
    [InlineData("TemporalChangeVersion", "[\"patch-1\"]", "KeywordList")]
    public void What_an_sdk_sends_is_stamped_with_the_registered_type(string name, string json, string type)
    {
        var payload = Json(json);
        payload.Metadata["type"] = ByteString.CopyFromUtf8("Other");
        Check(new() { IndexedFields = { [name] = payload } });
        Assert.Equal((type, json), (payload.Metadata["type"].ToStringUtf8(), payload.Data.ToStringUtf8()));
    }

    [Theory]
    [InlineData("Nope", "1", "search attribute Nope is not defined")]
    [InlineData("Nope", "1", "no mapping defined for search attribute Nope")]
    [InlineData("WorkflowId", "\"a\"", "WorkflowId attribute can't be set")]
    [InlineData("Name", "1", "invalid value for search attribute Name of type Keyword: 1")]
    [InlineData("Name", "[\"a\", \"b\"]", "one string")]
    [InlineData("Name", "\"a\\u0000\"", "NUL")]
    [InlineData("Name", "\"\\ud800\"", "one string")]
    [InlineData("Name", "{", "one string")]
    [InlineData("Count", "1.5", "whole number")]
    [InlineData("Count", "9223372036854775808", "whole number")]
    [InlineData("Price", "1e999", "finite number")]
    [InlineData("Paid", "\"true\"", "true or false")]
    [InlineData("Due", "\"2030-01-31\"", "RFC 3339")]
    [InlineData("Tags", "\"a\"", "list of strings")]
    [InlineData("Tags", "[\"a\", null]", "list of strings")]
    public void A_bad_attribute_is_refused_and_nothing_is_stamped(string name, string json, string cause)
    {
        var attributes = new SearchAttributes { IndexedFields = { ["Order"] = Json("1"), [name] = Json(json) } };
        var before = attributes.Clone();
        Assert.Contains(cause, Refusal(attributes));
        Assert.Equal(before, attributes);
    }

    [Fact]
    public void A_breach_of_a_limit_gives_the_size_and_the_limit()
    {
        var attributes = new SearchAttributes { IndexedFields = { ["Name"] = Json("\"12345678\""), ["Count"] = Json("1") } };
        var stamped = attributes.Clone();
        Check(stamped, new() { SearchAttributeKeys = 2, SearchAttributeValueBytes = 10 });
        var size = stamped.CalculateSize();
        Check(stamped, new() { SearchAttributeBytes = size });

        Assert.Contains("attributes 2 exceeds limit 1", Refusal(attributes, new() { SearchAttributeKeys = 1 }));
        Assert.Contains("10 bytes, and the limit is 9", Refusal(attributes, new() { SearchAttributeValueBytes = 9 }));
        Assert.Contains(
            $"{size} bytes, and the limit is {size - 1}", Refusal(attributes, new() { SearchAttributeBytes = size - 1 }));
    }

    [Fact]
    public void Encoded_values_pass_the_check_and_the_sdk_reads_them()
    {
        var due = new DateTimeOffset(2030, 1, 31, 12, 0, 0, 250, TimeSpan.FromHours(2));
        var attributes = new SearchAttributes
        {
            IndexedFields =
            {
                ["Name"] = SearchAttributeRules.Encode(IndexedValueType.Keyword, "é\"<"),
                ["Paid"] = SearchAttributeRules.Encode(IndexedValueType.Bool, true),
                ["Count"] = SearchAttributeRules.Encode(IndexedValueType.Int, long.MaxValue),
                ["Due"] = SearchAttributeRules.Encode(IndexedValueType.Datetime, due),
                ["Tags"] = SearchAttributeRules.Encode(IndexedValueType.KeywordList, new List<string> { "a", "b" }),
            },
        };

        var read = SearchAttributeCollection.FromProto(attributes);
        Assert.Equal("é\"<", read.Get(SearchAttributeKey.CreateKeyword("Name")));
        Assert.True(read.Get(SearchAttributeKey.CreateBool("Paid")));
        Assert.Equal(long.MaxValue, read.Get(SearchAttributeKey.CreateLong("Count")));
        Assert.Equal(due, read.Get(SearchAttributeKey.CreateDateTimeOffset("Due")));
        Assert.Equal(["a", "b"], read.Get(SearchAttributeKey.CreateKeywordList("Tags")));
        Check(attributes);
        Check(read.ToProto());
    }

    [Theory]
    [InlineData("", "not set")]
    [InlineData("RunId", "reserved")]
    [InlineData("BuildIds", "reserved")]
    [InlineData("Memo", "reserved")]
    [InlineData("TemporalAnything", "begins with Temporal")]
    public void A_custom_attribute_cannot_take_a_reserved_name(string name, string cause) => Assert.Contains(
        cause, Scenario.Refused(RefusalCode.InvalidArgument, () => SearchSchema.ValidateCustomName(name, new())).Message);

    private static void Check(SearchAttributes attributes, Limits limits = null) =>
        SearchAttributeRules.Check(attributes, Queries.Schema, limits ?? new());

    private static string Refusal(SearchAttributes attributes, Limits limits = null) =>
        Scenario.Refused(RefusalCode.InvalidArgument, () => Check(attributes, limits)).Message;
}
